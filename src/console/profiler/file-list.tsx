import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type DiagnosticsMBean, download } from '../../client/diagnostics-mbean';
import { type DiagnosticFile, FILE_KINDS, kindOf } from '../../diagnostics/file-names';
import { useAction } from '../agent/use-action';
import { Button } from '../ui/button';
import { Confirm } from '../ui/dialog';
import { formatDateTime, formatNumber } from '../ui/format';
import { useFirst } from '../ui/more';
import { Failure } from '../ui/notice';
import { hrefOf, type Route } from '../ui/route';

/** The browser needs a moment to take over what it is to save. */
const SAVING_TIME = 60_000;

export const isProfile = (name: string): boolean => Boolean(kindOf(name)?.endsWith('profile'));

/** Each piece becomes a blob at once, which the browser may move to disk. */
export async function fetchBlob(
  diagnostics: DiagnosticsMBean,
  name: string,
  onProgress?: (share: number) => void,
): Promise<Blob> {
  const pieces: Blob[] = [];
  for await (const [piece, share] of download(diagnostics, name)) {
    pieces.push(new Blob([piece]));
    onProgress?.(share);
  }
  return new Blob(pieces, { type: 'application/octet-stream' });
}

interface Props {
  diagnostics: DiagnosticsMBean;
  /** Oldest first. */
  files: readonly DiagnosticFile[];
  route: Route;
  onDeleted: (name: string) => void;
}

export function FileList({ diagnostics, files, route, onDeleted }: Props): VNode {
  const [shown, more] = useFirst([...files].reverse(), 10);
  const [doomed, setDoomed] = useState<string | undefined>(undefined);
  const [saving, setSaving] = useState<{ name: string; share: number } | undefined>(undefined);
  const { busy, error, run } = useAction();

  async function save(name: string): Promise<void> {
    setSaving({ name, share: 0 });
    const href = URL.createObjectURL(
      await fetchBlob(diagnostics, name, (share) => setSaving({ name, share })),
    );
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), SAVING_TIME);
  }

  return (
    <section class="card listing" aria-label="Files">
      <h2>Files</h2>
      <Failure error={error} />
      <ol class="divided">
        {shown.map(({ name, size, time }) => (
          <li key={name} class="diagnostic-file">
            <div>
              {isProfile(name) ? (
                <a href={hrefOf({ page: route.page, subject: name })} aria-current={name === route.subject}>
                  {FILE_KINDS[kindOf(name)!]}
                </a>
              ) : (
                FILE_KINDS[kindOf(name)!]
              )}{' '}
              <span class="muted">
                {formatDateTime(time)}, {formatNumber(size, 'bytes')}
              </span>
              <p class="hint">{name}</p>
            </div>
            {busy && saving?.name === name && <progress aria-label="Downloading" value={saving.share} />}
            <Button
              look="quiet"
              icon="download"
              label={`Download ${name}`}
              busy={busy}
              onClick={() => run(() => save(name))}
            />
            <Button look="quiet" icon="trash" label={`Delete ${name}`} onClick={() => setDoomed(name)} />
          </li>
        ))}
      </ol>
      {more}
      {doomed && (
        <Confirm
          title="Delete this file?"
          verb="Delete"
          danger
          onConfirm={() => diagnostics.deleteFile(doomed).then(() => onDeleted(doomed))}
          onClose={() => setDoomed(undefined)}
        >
          <p>
            <code>{doomed}</code> is removed from the agent's data folder.
          </p>
        </Confirm>
      )}
    </section>
  );
}
