import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { AttributeInfo, AttributeValues, MBeanInfo } from '../../client/browser';
import { distributionOf } from '../../jmx/distribution';
import { denial } from '../agent/rights';
import { Series } from '../agent/series';
import { useAgent } from '../agent/live-agent';
import { useLoad } from '../agent/use-load';
import { CopyAs } from '../forms/copy-as';
import { Button } from '../ui/button';
import { Chart } from '../ui/chart';
import { Histogram } from '../ui/histogram';
import { Empty, Failure, Notice } from '../ui/notice';
import { isNested, type Path, Value } from '../ui/value';
import { AttributeEditor } from './attribute-editor';

const REFRESH_EVERY = 1000;

/** By the JSON of a path, which starts with the attribute's name. */
type Charts = Map<string, { path: Path; series: Series }>;

const valueAt = (values: unknown, path: Path): unknown =>
  path.reduce(
    (value, key) => (isNested(value) && Object.hasOwn(value, key) ? value[key] : undefined),
    values,
  );

export function Attributes({ info: { name, attributes } }: { info: MBeanInfo }): VNode {
  const { client, caller } = useAgent();
  const charts = useMemo<Charts>(() => new Map(), []);
  // Asking for what is denied would add a line to the audit log each second.
  const readable = attributes.filter((each) => each.readable && each.allowed).map((each) => each.name);
  const { data, error, reload } = useLoad(
    async () => {
      const read =
        readable.length > 0 ? await client.getAttributes(name, readable) : { values: {}, errors: {} };
      for (const { path, series } of charts.values()) series.add([valueAt(read.values, path)]);
      return read;
    },
    [readable.join()],
    REFRESH_EVERY,
  );
  if (attributes.length === 0)
    return (
      <Empty icon="box" title="No attributes">
        This MBean has nothing to read or write.
      </Empty>
    );

  function chartButton(path: Path): VNode {
    const id = JSON.stringify(path);
    const toggle = (): void => {
      if (!charts.delete(id)) charts.set(id, { path, series: new Series(1) });
      reload();
    };
    return (
      <Button
        look="quiet"
        icon="chart"
        label={`Chart ${path.join('.')}`}
        pressed={charts.has(id)}
        onClick={toggle}
      />
    );
  }

  const locked = attributes.filter((each) => each.writable && !each.writeAllowed).map((each) => each.name);
  return (
    <>
      <Failure error={error} />
      {locked.length > 0 && <Notice tone="locked">{denial(caller, `change ${locked.join(', ')}`)}</Notice>}
      <div class="card divided">
        {attributes.map((attribute) => (
          <Attribute
            key={attribute.name}
            mbean={name}
            attribute={attribute}
            read={data}
            charts={charts}
            chartButton={chartButton}
            onWritten={reload}
          />
        ))}
      </div>
    </>
  );
}

interface Props {
  mbean: string;
  attribute: AttributeInfo;
  read: AttributeValues | undefined;
  charts: Charts;
  chartButton: (path: Path) => VNode;
  onWritten: () => void;
}

function Attribute({ mbean, attribute, read, charts, chartButton, onWritten }: Props): VNode {
  const { caller } = useAgent();
  const row = useRef<HTMLDivElement>(null);
  const [doing, setDoing] = useState<'edit' | 'copy' | undefined>(undefined);
  const { name, description, descriptor, readable, writable, allowed, writeAllowed } = attribute;
  const value = valueAt(read?.values, [name]);
  const failure = valueAt(read?.errors, [name, 'message']) as string | undefined;

  function shown(): VNode | null {
    if (!readable) return <span class="nothing">write-only</span>;
    if (!allowed) return <span class="nothing">{denial(caller, 'read this')}</span>;
    if (failure) return <span class="fault">{failure}</span>;
    if (value === undefined) return null;
    const distribution = descriptor.metricType === 'histogram' && distributionOf(value);
    if (distribution) return <Histogram title={name} distribution={distribution} units={descriptor.units} />;
    return (
      <Value value={value} units={descriptor.units} besideNumber={(path) => chartButton([name, ...path])} />
    );
  }

  function endEdit(): void {
    setDoing(undefined);
    onWritten();
    row.current?.querySelector<HTMLElement>('.controls .icon-edit')?.parentElement?.focus();
  }

  return (
    <div class="attribute" role="group" aria-label={name} ref={row}>
      <div class="about">
        <span class="name">{name}</span>{' '}
        {descriptor.metricType === 'counter' && <span class="tag">counter</span>}
        {description && <p class="muted">{description}</p>}
      </div>
      <div class="content">
        {doing === 'edit' ? (
          <AttributeEditor mbean={mbean} attribute={attribute} current={value} onDone={endEdit} />
        ) : (
          shown()
        )}
      </div>
      <div class="controls">
        {writable && (
          <Button
            look="quiet"
            icon="edit"
            label={`Edit ${name}`}
            denied={writeAllowed ? undefined : denial(caller, `change ${name}`)}
            onClick={() => setDoing('edit')}
          />
        )}
        {(typeof value === 'number' || charts.has(JSON.stringify([name]))) && chartButton([name])}
        {readable && (
          <Button look="quiet" icon="copy" label={`Copy as: get ${name}`} onClick={() => setDoing('copy')} />
        )}
      </div>
      {[...charts]
        .filter(([, { path }]) => path[0] === name)
        .map(([id, { path, series }]) => (
          <Chart key={id} title={path.join('.')} series={series} labels={['now']} units={descriptor.units} />
        ))}
      {doing === 'copy' && (
        <CopyAs call={{ verb: 'get', mbean, member: name, args: [] }} onClose={() => setDoing(undefined)} />
      )}
    </div>
  );
}
