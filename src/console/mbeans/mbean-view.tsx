import type { VNode } from 'preact';
import type { MBeanInfo } from '../../client/browser';
import { ObjectName } from '../../jmx/object-name';
import { isFailure } from '../agent/failures';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { hrefOf, type Route } from '../ui/route';
import { Empty, Failure } from '../ui/notice';
import { Tabs } from '../ui/tabs';
import { Attributes } from './attributes';
import { Operation } from './operation';
import { stepsOf } from './tree';

export function MBeanView({ name, route }: { name: string; route: Route }): VNode | null {
  const { client, mbeansChanged, configsChanged } = useAgent();
  // Access rules are configurations, and may change what is allowed.
  const { data: info, error } = useLoad(
    () => client.getMBeanInfo(name),
    [useSignal(mbeansChanged), useSignal(configsChanged)],
  );
  if (error && (!info || isFailure(error, 'InstanceNotFoundException'))) {
    return (
      <Empty icon="box" level={1} title="This MBean is not available">
        {error.message}
      </Empty>
    );
  }
  if (!info) return null;

  const { attributes, operations, notifications } = info;
  const tab = route.tab ?? (attributes.length === 0 && operations.length > 0 ? 'operations' : 'attributes');
  const [, ...steps] = stepsOf(ObjectName.parse(info.name));
  return (
    <>
      <header class="title">
        <div>
          <h1>{steps.map(({ label }) => label).join(' / ')}</h1>
          <p class="object-name">{info.name}</p>
          {info.description && <p class="muted">{info.description}</p>}
        </div>
      </header>
      <Tabs
        route={{ ...route, tab }}
        tabs={[
          { name: 'attributes', title: 'Attributes', count: attributes.length },
          { name: 'operations', title: 'Operations', count: operations.length },
          { name: 'notifications', title: 'Notifications', count: notifications.length },
        ]}
      />
      <Failure error={error} />
      {tab === 'operations' ? (
        <Operations info={info} />
      ) : tab === 'notifications' ? (
        <Declared info={info} />
      ) : (
        <Attributes info={info} />
      )}
    </>
  );
}

function Operations({ info: { name, operations } }: { info: MBeanInfo }): VNode {
  if (operations.length === 0)
    return (
      <Empty icon="play" title="No operations">
        This MBean offers nothing to call.
      </Empty>
    );
  return (
    <div class="card divided">
      {operations.map((operation, index) => (
        <Operation
          key={`${index} ${operation.name}`}
          mbean={name}
          operation={operation}
          overloaded={operations.some((other) => other !== operation && other.name === operation.name)}
        />
      ))}
    </div>
  );
}

function Declared({ info: { name, notifications } }: { info: MBeanInfo }): VNode {
  if (notifications.length === 0)
    return (
      <Empty icon="bell" title="No notifications">
        This MBean declares none.
      </Empty>
    );
  return (
    <>
      <div class="card divided">
        {notifications.map(({ name: kind, description, types }, index) => (
          <div class="item" key={index}>
            <p>{description || kind}</p>
            <p class="tags">
              {types.map((type) => (
                <code class="tag" key={type}>
                  {type}
                </code>
              ))}
            </p>
          </div>
        ))}
      </div>
      <p>
        <a href={hrefOf({ page: 'notifications', q: name })}>Watch them live</a>
      </p>
    </>
  );
}
