// Object names as a tree: the domain, then the value of `type`, then the other keys as written.
import { ObjectName, unquoted } from '../../jmx/object-name';
import { termsOf } from '../ui/search';

export interface TreeNode {
  readonly id: string;
  readonly label: string;
  /** The key whose value the label is. A domain has none. */
  readonly key?: string;
  /** A leaf's MBean. */
  readonly name?: ObjectName;
  /** A leaf's name in lower case. */
  readonly folded?: string;
  readonly children: TreeNode[];
}

export interface TreeRow {
  readonly node: TreeNode;
  readonly level: number;
  position: number;
  siblings: number;
  /** How many matching MBeans are at or below it. */
  size: number;
  readonly open: boolean;
}

const byLabel = new Intl.Collator('en', { numeric: true }).compare;

/** The ids of the branches above a name, with the key and the value of each step. The last step is its leaf. */
export function stepsOf({ domain, entries }: ObjectName): Omit<TreeNode, 'children'>[] {
  let id = `${domain}:`;
  const ordered = [
    ...entries.filter(([key]) => key === 'type'),
    ...entries.filter(([key]) => key !== 'type'),
  ];
  return [
    { id, label: domain },
    ...ordered.map(([key, value]) => ({ id: (id += `${key}=${value},`), key, label: unquoted(value) })),
  ];
}

export function buildTree(names: readonly string[]): TreeNode[] {
  const domains: TreeNode[] = [];
  const branches = new Map<string, TreeNode>();
  for (const text of names) {
    const name = ObjectName.parse(text);
    const steps = stepsOf(name);
    const leaf = { ...steps.pop()!, id: text, name, folded: text.toLowerCase(), children: [] };
    let siblings = domains;
    for (const step of steps) {
      let branch = branches.get(step.id);
      if (!branch) {
        branches.set(step.id, (branch = { ...step, children: [] }));
        siblings.push(branch);
      }
      siblings = branch.children;
    }
    siblings.push(leaf);
  }
  for (const nodes of [domains, ...[...branches.values()].map(({ children }) => children)]) {
    nodes.sort((a, b) => byLabel(a.label, b.label));
  }
  return domains;
}

/** A search is an object name pattern, such as `*:type=Cache,*`, or else words that the name must hold. */
export function matcherOf(search: string): (leaf: TreeNode) => boolean {
  try {
    const pattern = search.includes(':') ? ObjectName.parse(search.trim()) : undefined;
    if (pattern?.isPattern) return ({ name }) => pattern.matches(name!);
  } catch {
    // Half a pattern is searched for as text.
  }
  const terms = termsOf(search.replaceAll('*', ' '));
  return ({ folded }) => terms.every((term) => folded!.includes(term));
}

/** The rows to show, without the branches that hold no match. */
export function rowsOf(
  domains: TreeNode[],
  matches: (leaf: TreeNode) => boolean,
  isOpen: (id: string) => boolean,
): TreeRow[] {
  const rows: TreeRow[] = [];
  const visit = (nodes: TreeNode[], level: number, visible: boolean): number => {
    const kept: TreeRow[] = [];
    for (const node of nodes) {
      if (node.name && !matches(node)) continue;
      const row = {
        node,
        level,
        position: kept.length + 1,
        siblings: 0,
        size: 1,
        open: !node.name && isOpen(node.id),
      };
      if (visible) rows.push(row);
      if (!node.name) row.size = visit(node.children, level + 1, visible && row.open);
      if (row.size > 0) kept.push(row);
      else if (visible) rows.pop();
    }
    for (const row of kept) row.siblings = kept.length;
    return kept.reduce((sum, { size }) => sum + size, 0);
  };
  visit(domains, 1, true);
  return rows;
}
