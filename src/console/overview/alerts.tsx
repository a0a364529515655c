// What needs attention: problems in configuration files, and monitors that fire or cannot observe.
import type { ComponentChildren, VNode } from 'preact';
import type { Problem } from '../../client/browser';
import { ObjectName } from '../../jmx/object-name';
import { CONFIG_MBEAN } from '../agent/config-index';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { hrefOf } from '../ui/route';
import { PROBLEMS_EVERY } from '../config/config-page';
import { stepsOf } from '../mbeans/tree';
import { counted, formatNumber } from '../ui/format';
import { Icon } from '../ui/icon';
import { useFirst } from '../ui/more';

const MONITORS = 'mbean.agent:type=Monitor,*';
const MONITORS_EVERY = 2000;

export function Problems(): VNode {
  const { readings, configsChanged } = useAgent();
  const { data, error } = useLoad(
    async () => Object.values(await readings.read(CONFIG_MBEAN, ['Problems']))[0] ?? null,
    [useSignal(configsChanged)],
    PROBLEMS_EVERY,
  );
  const problems = data?.values.Problems as Problem[] | undefined;
  const items = problems
    ?.toSorted((a, b) => a.severity.localeCompare(b.severity))
    .map(({ pid, file, line, severity, message }): Alert => ({
      tone: severity === 'error' ? 'bad' : 'warn',
      title: line === null ? file : `${file}:${line}`,
      href: pid === null ? undefined : hrefOf({ page: 'config', subject: pid }),
      text: message,
    }));
  const unknown =
    (error ?? data?.errors.Problems)?.message ??
    (data !== undefined && !problems ? 'Your role may not list the problems.' : undefined);
  return (
    <Alerts title="Configuration" noun="problem" items={items} unknown={unknown}>
      Every file loads without a problem.
    </Alerts>
  );
}

export function Monitors(): VNode {
  const { readings } = useAgent();
  const { data, error } = useLoad(
    () =>
      readings.read(MONITORS, ['ObservedObject', 'ObservedAttribute', 'Firing', 'DerivedGauge', 'Problem']),
    [],
    MONITORS_EVERY,
  );
  const monitors = Object.entries(data ?? {});
  const items = monitors
    .filter(([, { values }]) => values.Firing === true || values.Problem)
    .sort(([, a], [, b]) => Number(b.values.Firing) - Number(a.values.Firing))
    .map(([name, { values }]): Alert => {
      const { ObservedObject, ObservedAttribute, DerivedGauge: gauge, Firing, Problem: problem } = values;
      const now = typeof gauge === 'number' ? formatNumber(gauge) : JSON.stringify(gauge);
      return {
        tone: Firing ? 'bad' : 'warn',
        title: stepsOf(ObjectName.parse(name)).at(-1)!.label,
        href: hrefOf({ page: 'mbeans', subject: name }),
        text: Firing
          ? `Firing: ${String(ObservedAttribute)} of ${String(ObservedObject)} is at ${now}`
          : String(problem),
      };
    });
  const unreadable = monitors.some(([, { values }]) => !('Firing' in values));
  return (
    <Alerts
      title="Monitors"
      noun="alert"
      items={data && items}
      unknown={error?.message ?? (unreadable ? 'Some monitors cannot be read.' : undefined)}
    >
      {monitors.length > 0
        ? `${counted(monitors.length, 'monitor')}, and none is firing.`
        : 'No monitors are set up.'}
    </Alerts>
  );
}

interface Alert {
  readonly tone: 'bad' | 'warn';
  readonly title: string;
  readonly href: string | undefined;
  readonly text: string;
}

interface Props {
  title: string;
  noun: string;
  items: Alert[] | undefined;
  /** Why the list may be incomplete. */
  unknown: string | undefined;
  /** Says that all is well. */
  children: ComponentChildren;
}

function Alerts({ title, noun, items, unknown, children }: Props): VNode {
  const [shown, more] = useFirst(items ?? [], 4);
  return (
    <section class="card alerts" aria-label={title}>
      <div class="heading">
        <h2>{title}</h2>
        {shown[0] && <span class={`tag ${shown[0].tone}`}>{counted(items!.length, noun)}</span>}
      </div>
      {shown.map(({ tone, title: name, href, text }, index) => (
        <p class={`alert ${tone}`} key={index}>
          <Icon name="alert" />
          <span>
            {href ? <a href={href}>{name}</a> : <b>{name}</b>} <span class="muted">{text}</span>
          </span>
        </p>
      ))}
      {more}
      {(unknown ?? items?.length === 0) && (
        <p class={`alert ${unknown ? '' : 'good'}`}>
          <Icon name={unknown ? 'info' : 'check'} />
          <span class="muted">{unknown ?? children}</span>
        </p>
      )}
    </section>
  );
}
