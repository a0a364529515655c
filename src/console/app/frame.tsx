import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useState } from 'preact/hooks';
import type { Client } from '../../client/browser';
import { ObjectName } from '../../jmx/object-name';
import { CONFIG_MBEAN } from '../agent/config-index';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { ConfigPage } from '../config/config-page';
import { useDrafts } from '../config/drafts';
import { FLEET_MBEAN } from '../agent/workers';
import { FleetPage } from '../fleet/fleet-page';
import { MBeansPage } from '../mbeans/mbeans-page';
import { NotificationsPage } from '../notifications/notifications-page';
import { OverviewPage } from '../overview/overview-page';
import { ProfilerPage } from '../profiler/profiler-page';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Icon, type IconName } from '../ui/icon';
import { Empty } from '../ui/notice';
import { hrefOf, type Route, useRoute } from '../ui/route';
import { ThemeSwitch } from '../ui/theme';
import { WorkerPicker } from './worker-picker';

interface Page {
  readonly title: string;
  readonly icon: IconName;
  readonly View: (props: { route: Route; instance: string }) => VNode | null;
}

const PAGES = new Map<string, Page>([
  ['', { title: 'Overview', icon: 'pulse', View: OverviewPage }],
  ['mbeans', { title: 'MBeans', icon: 'box', View: MBeansPage }],
  ['config', { title: 'Configuration', icon: 'sliders', View: ConfigPage }],
  ['notifications', { title: 'Notifications', icon: 'bell', View: NotificationsPage }],
  ['profiler', { title: 'Profiler', icon: 'flame', View: ProfilerPage }],
  ['fleet', { title: 'Fleet', icon: 'servers', View: FleetPage }],
]);

async function identify(client: Client): Promise<{ instance: string | undefined; hasFleet: boolean }> {
  const [[config], hasFleet] = await Promise.all([
    client.queryNames(CONFIG_MBEAN),
    client.isRegistered(FLEET_MBEAN),
  ]);
  return { instance: config && ObjectName.parse(config).properties.name, hasFleet };
}

/** The bar, the state of the connection, and the page that the URL names. */
export function Frame({ onLeave, onPick }: { onLeave: () => void; onPick: (path: string) => void }): VNode {
  const { client, mbeansChanged } = useAgent();
  const route = useRoute();
  const { data } = useLoad(() => identify(client), [useSignal(mbeansChanged)]);
  const instance = data?.instance ?? location.host;
  const page = PAGES.get(route.page);
  const online = client.state === 'open';
  useEffect(() => {
    document.title = [route.subject, page?.title, instance].filter(Boolean).join(' · ');
  }, [route.subject, page, instance]);

  return (
    <div class="frame">
      <header class="bar">
        <a class="brand" href="#/">
          <img src="console.svg" alt="" width="22" height="22" />
          <span>{data ? instance : 'mbean'}</span>
        </a>
        {data?.hasFleet && <WorkerPicker onPick={onPick} />}
        <nav aria-label="Pages">
          {[...PAGES]
            .filter(([name]) => name !== 'fleet' || data?.hasFleet)
            .map(([name, { title, icon }]) => (
              <a
                key={name}
                href={hrefOf({ page: name })}
                aria-current={name === route.page ? 'page' : undefined}
              >
                <Icon name={icon} />
                {title}
              </a>
            ))}
        </nav>
        <span class={`dot ${online ? 'good' : 'warn'}`}>{online ? 'Live' : 'Offline'}</span>
        <Account onLeave={onLeave} />
      </header>
      <main>
        <div role="status">
          {!online && (
            <p class="offline">
              The connection to the agent is lost, so this page may be out of date. Reconnecting…
            </p>
          )}
        </div>
        <Shown key={route.page} page={page} route={route} instance={instance} />
      </main>
    </div>
  );
}

function Shown({ page, route, instance }: { page: Page | undefined; route: Route; instance: string }): VNode {
  const [error, retry] = useErrorBoundary() as [Error | undefined, () => void];
  if (page && !error) return <page.View route={route} instance={instance} />;
  return (
    <Empty icon="alert" level={1} title={error ? 'This page could not be drawn' : 'There is no such page'}>
      {error ? error.message : <a href="#/">Go to the overview</a>}
      {error && <Button onClick={retry}>Try again</Button>}
    </Empty>
  );
}

function Account({ onLeave }: { onLeave: () => void }): VNode {
  const { caller, loginKind } = useAgent();
  const drafts = useDrafts();
  const [asking, setAsking] = useState(false);
  return (
    <div class="account">
      <span class="who">
        {caller.user} <span class="muted">{loginKind === 'none' ? 'no login' : caller.roles.join(', ')}</span>
      </span>
      <ThemeSwitch />
      {loginKind !== 'none' && (
        <Button
          look="quiet"
          icon="leave"
          label="Log out"
          onClick={() => (drafts.pids.length > 0 ? setAsking(true) : onLeave())}
        />
      )}
      {asking && (
        <Dialog
          title="Log out?"
          actions={
            <Button look="danger" submit>
              Discard and log out
            </Button>
          }
          onSubmit={onLeave}
          onClose={() => setAsking(false)}
        >
          <p>You have unsaved changes to {drafts.pids.join(', ')}.</p>
        </Dialog>
      )}
    </div>
  );
}
