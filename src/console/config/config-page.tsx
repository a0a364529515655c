import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { CONFIG_MBEAN } from '../agent/config-index';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { go, type Route } from '../ui/route';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Empty, Failure } from '../ui/notice';
import { PageSearch } from '../ui/search';
import { Split } from '../ui/split';
import { ConfigList } from './config-list';
import { ConfigView } from './config-view';
import { useDrafts } from './drafts';
import { denialsOf } from './permissions';
import { useTrials } from './trial';

/** A problem can come and go without a notification, as when the folder cannot be listed. */
export const PROBLEMS_EVERY = 5000;

export function ConfigPage({ route }: { route: Route }): VNode {
  const { client, config, caller, configsChanged } = useAgent();
  const version = useSignal(configsChanged);
  const { data: info, error } = useLoad(() => client.getMBeanInfo(CONFIG_MBEAN), [version]);
  const mayListProblems = info?.attributes.some(({ name, allowed }) => name === 'Problems' && allowed);
  const { data: problems = [] } = useLoad(
    async () => (mayListProblems ? config.getProblems() : []),
    [version, mayListProblems],
    PROBLEMS_EVERY,
  );
  const { trials, error: trialsError } = useTrials(info);
  const [naming, setNaming] = useState(false);
  const side = (
    <>
      <div class="tools">
        <PageSearch route={route} label="Search configurations" placeholder="Search, or (key=value)" />
        <Button
          icon="plus"
          label="New configuration"
          denied={info && denialsOf(caller, info).edit}
          onClick={() => setNaming(true)}
        >
          New
        </Button>
      </div>
      <ConfigList route={route} problems={problems} trials={trials} />
      {naming && <NewConfiguration onClose={() => setNaming(false)} />}
    </>
  );
  return (
    <Split route={route} title="Configurations" side={side}>
      <Failure error={error ?? trialsError} />
      {route.subject ? (
        info && (
          <ConfigView pid={route.subject} route={route} info={info} problems={problems} trials={trials} />
        )
      ) : (
        <Empty icon="sliders" level={1} title="Choose a configuration">
          Search by PID, key or value, or with an LDAP query such as <code>(host=*.internal)</code>.
        </Empty>
      )}
    </Split>
  );
}

/** Only opens the editor. The file comes into being when that is saved. */
function NewConfiguration({ onClose }: { onClose: () => void }): VNode {
  const [pid, setPid] = useState('');
  const [json, setJson] = useState(false);
  const drafts = useDrafts();
  function open(): void {
    const subject = pid.trim().replace(/\.cfg(?:\.json)?$/, '');
    drafts.formats.set(subject, json || pid.trim().endsWith('.cfg.json') ? 'json' : undefined);
    go({ page: 'config', subject });
    onClose();
  }
  const actions = (
    <Button look="primary" submit>
      Continue
    </Button>
  );
  return (
    <Dialog title="New configuration" actions={actions} onSubmit={open} onClose={onClose}>
      <label>
        PID
        <input
          type="text"
          class="value"
          value={pid}
          required
          autocapitalize="off"
          spellcheck={false}
          placeholder="com.acme.mail"
          onInput={(event) => setPid(event.currentTarget.value)}
        />
      </label>
      <p class="muted">
        The file is named after it. For a factory configuration, add an alias:{' '}
        <code>com.acme.db-reports</code>.
      </p>
      <label>
        Format
        <select
          value={json ? 'json' : 'cfg'}
          onChange={(event) => setJson(event.currentTarget.value === 'json')}
        >
          <option value="cfg">Properties (.cfg)</option>
          <option value="json">JSON (.cfg.json)</option>
        </select>
      </label>
    </Dialog>
  );
}
