import type { VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { type DiagnosticsMBean, diagnosticsOf } from '../../client/diagnostics-mbean';
import { DIAGNOSTICS_MBEAN } from '../../diagnostics/file-names';
import { type Profile, readProfile } from '../../diagnostics/profile/call-tree';
import { useAgent } from '../agent/live-agent';
import { denial } from '../agent/rights';
import { useLoad } from '../agent/use-load';
import { Empty, Failure, Notice } from '../ui/notice';
import { go, type Route } from '../ui/route';
import { fetchBlob, FileList, isProfile } from './file-list';
import { ProfileView } from './profile-view';
import { Recorder } from './recorder';

const FILES_EVERY = 5000;

export function ProfilerPage({ route }: { route: Route }): VNode {
  const { client, caller } = useAgent();
  const { page, subject } = route;
  const diagnostics = useMemo(() => diagnosticsOf(client), [client]);
  // Only what is allowed is called, since each denial is a line in the audit log.
  const { data: allowed, error: unknown } = useLoad(async () => {
    const { operations } = await client.getMBeanInfo(DIAGNOSTICS_MBEAN);
    return operations.filter((each) => each.allowed).map(({ name }) => name);
  }, []);
  const may = (operation: string): boolean => allowed?.includes(operation) ?? false;
  const files = useLoad(
    async () => (may('listFiles') ? diagnostics.listFiles() : []),
    [allowed],
    FILES_EVERY,
  );

  return (
    <div class="page">
      <header class="title">
        <div>
          <h1>Profiler</h1>
          <p class="muted">
            Find the functions that take the CPU, or that allocate memory which stays alive.
          </p>
        </div>
      </header>
      <Failure error={unknown ?? files.error} />
      {allowed && (
        <Recorder
          diagnostics={diagnostics}
          denied={(operation) => (may(operation) ? undefined : denial(caller, 'take this profile'))}
          onRecorded={(name) => {
            files.reload();
            go({ page, subject: name });
          }}
        />
      )}
      {allowed &&
        (!may('openFile') ? (
          <Notice tone="locked">{denial(caller, 'see profiles')}</Notice>
        ) : subject ? (
          <StoredProfile key={subject} diagnostics={diagnostics} name={subject} route={route} />
        ) : (
          <Empty icon="flame" title="No profile is open">
            Take one while the process does the work in question. It keeps running meanwhile.
          </Empty>
        ))}
      {files.data?.[0] && (
        <FileList
          diagnostics={diagnostics}
          files={files.data}
          route={route}
          onDeleted={(name) => {
            files.reload();
            if (name === subject) go({ page });
          }}
        />
      )}
    </div>
  );
}

function StoredProfile({
  diagnostics,
  name,
  route,
}: {
  diagnostics: DiagnosticsMBean;
  name: string;
  route: Route;
}): VNode {
  // A file never changes, so a reconnection need not fetch it again.
  const kept = useRef<Profile | undefined>(undefined);
  const { data, error } = useLoad(async () => {
    if (!isProfile(name)) throw new Error(`${name} is no profile.`);
    return (kept.current ??= readProfile(await (await fetchBlob(diagnostics, name)).text()));
  }, []);
  if (data) return <ProfileView profile={data} route={route} />;
  return error ? <Failure error={error} /> : <p class="muted">Loading the profile…</p>;
}
