import type { ComponentChildren, VNode } from 'preact';
import { hrefOf, type Route } from './route';
import { Icon } from './icon';

interface Props {
  route: Route;
  /** What the side lists. */
  title: string;
  side: ComponentChildren;
  children: ComponentChildren;
}

/** A list beside the chosen item. A narrow screen shows one or the other. */
export function Split({ route, title, side, children }: Props): VNode {
  return (
    <div class={`split ${route.subject ? 'chosen' : ''}`}>
      <section class="side" aria-label={title}>
        {side}
      </section>
      <div class="page" key={route.subject}>
        <a class="back" href={hrefOf({ page: route.page, q: route.q })}>
          <Icon name="back" />
          {title}
        </a>
        {children}
      </div>
    </div>
  );
}
