import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { ObjectName } from '../../jmx/object-name';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { useLoad } from '../agent/use-load';
import { hrefOf, type Route } from '../ui/route';
import { counted, formatNumber } from '../ui/format';
import { Icon } from '../ui/icon';
import { Empty, Failure } from '../ui/notice';
import { Rows, type RowView } from '../ui/rows';
import { PageSearch } from '../ui/search';
import { Split } from '../ui/split';
import { MBeanView } from './mbean-view';
import { buildTree, matcherOf, rowsOf, stepsOf } from './tree';

/** Up to this many MBeans, the tree starts unfolded. */
const FEW = 60;

export function MBeansPage({ route }: { route: Route }): VNode {
  const { client, mbeansChanged } = useAgent();
  const { data: names, error } = useLoad(() => client.queryNames(), [useSignal(mbeansChanged)]);
  const side = (
    <>
      <div class="tools">
        <PageSearch route={route} label="Search MBeans" placeholder="Search, or *:type=Cache,*" />
      </div>
      <Failure error={error} />
      {names && <Tree names={names} route={route} />}
    </>
  );
  return (
    <Split route={route} title="MBeans" side={side}>
      {route.subject ? (
        <MBeanView name={route.subject} route={route} />
      ) : (
        <Empty icon="box" level={1} title="Choose an MBean">
          Watch and change its attributes, and call its operations. Press <kbd>/</kbd> to search.
        </Empty>
      )}
    </Split>
  );
}

function Tree({ names, route }: { names: string[]; route: Route }): VNode {
  const { q = '', subject } = route;
  const tree = useMemo(() => buildTree(names), [names]);
  // What the user has folded or unfolded holds for one search.
  const toggled = useMemo(() => new Map<string, boolean>(), [q]);
  const [toggles, setToggles] = useState(0);
  useMemo(() => {
    const above = subject && names.includes(subject) ? stepsOf(ObjectName.parse(subject)).slice(0, -1) : [];
    for (const { id } of above) toggled.set(id, true);
  }, [subject, toggled]);
  const isOpen = (id: string): boolean => toggled.get(id) ?? (q !== '' || names.length <= FEW);
  const rows = useMemo(() => rowsOf(tree, matcherOf(q), isOpen), [tree, q, toggles, subject]);
  const found = useMemo(
    () => rows.reduce((sum, { level, size }) => sum + (level === 1 ? size : 0), 0),
    [rows],
  );

  function viewOf(index: number): RowView {
    const { node, open, size, ...place } = rows[index]!;
    const content = (
      <>
        <Icon name={node.name ? 'box' : 'chevron'} />
        <span class={`label ${place.level === 1 ? 'domain' : ''}`}>
          {node.key && node.key !== 'type' && node.key !== 'name' && <span class="muted">{node.key}=</span>}
          {node.label}
        </span>
        {!node.name && <span class="count">{formatNumber(size)}</span>}
      </>
    );
    if (!node.name) return { content, place, title: node.id.slice(0, -1), expanded: open };
    return { content, place, title: node.id, href: hrefOf({ page: 'mbeans', subject: node.id, q }) };
  }

  function toggle(index: number): void {
    toggled.set(rows[index]!.node.id, !rows[index]!.open);
    setToggles(toggles + 1);
  }

  return (
    <>
      {rows.length > 0 ? (
        <Rows
          role="tree"
          label="MBeans by domain"
          count={rows.length}
          viewOf={viewOf}
          selected={rows.findIndex(({ node }) => node.id === subject)}
          scope={`${q}\n${subject}`}
          onToggle={toggle}
        />
      ) : (
        <Empty icon="search" title="No MBean matches">
          Try fewer words, or a pattern such as <code>nodejs:*</code>.
        </Empty>
      )}
      <p class="tally" role="status">
        {q && `${formatNumber(found)} of `}
        {counted(names.length, 'MBean')}
      </p>
    </>
  );
}
