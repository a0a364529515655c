import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../ui/button';

/** The start of a comment that shows unasked: five lines, of any usual length. */
const START = /^(?:[^\n]{0,160}\n){0,4}[^\n]{0,160}/;

/** What the file says about a key. A long one is folded, so that the values stay in sight. */
export function Comment({ name, text }: { name: string; text: string }): VNode {
  const [open, setOpen] = useState(false);
  const start = START.exec(text)![0].trimEnd();
  // Folding away a line or so would save no room.
  const folds = text.length > start.length + 80;
  return (
    <div class="comment" role="note" aria-label={`Comment on ${name}`}>
      <p>{folds && !open ? `${start} …` : text}</p>
      {folds && (
        <Button look="quiet" onClick={() => setOpen(!open)}>
          {open ? 'Show less' : 'Show the whole comment'}
        </Button>
      )}
    </div>
  );
}
