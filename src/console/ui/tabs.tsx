import type { VNode } from 'preact';
import { hrefOf, type Route } from './route';

export interface Tab {
  /** Undefined for the first. */
  readonly name?: string;
  readonly title: string;
  readonly count?: number;
}

/** Links, so that each tab has a URL. */
export function Tabs({ route, tabs }: { route: Route; tabs: Tab[] }): VNode {
  const current = tabs.find(({ name }) => name === route.tab) ?? tabs[0];
  return (
    <nav class="tabs" aria-label="Sections">
      {tabs.map((tab) => (
        <a
          key={tab.title}
          href={hrefOf({ ...route, tab: tab.name })}
          aria-current={tab === current ? 'page' : undefined}
        >
          {tab.title} {tab.count !== undefined && <span class="count">{tab.count}</span>}
        </a>
      ))}
    </nav>
  );
}
