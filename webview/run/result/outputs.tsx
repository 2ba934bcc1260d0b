import type { VNode } from 'preact';
import type { Run } from '../../../runner/protocol';
import type { OutputFile } from '../../contract';
import { Icon } from '../../shared/controls';
import { formatBytes, formatCount } from '../../shared/format';
import { useLoaded } from '../../shared/hooks';
import { page } from '../page';

/** File systems round times, and a cluster's clocks differ a little. */
const CLOCK_SLACK = 2000;

const open = ({ path }: OutputFile): void => page.send('outputs/open', { path });

export function Outputs({ run }: { run: Run }): VNode | null {
  const found = useLoaded((signal) => page.request('outputs/list', {}, signal), page.report, [run.state]);
  if (!found) return null;
  const { files, total } = found;
  const link = (file: OutputFile): VNode => <FileLink file={file} finishedAt={run.finishedAt} />;
  return (
    <section aria-label="Outputs">
      <h2>Outputs</h2>
      {total === 0 && <p class="muted">No file matches {run.outputs.join(', ')}.</p>}
      <ul class="files">{files.map((file) => !file.image && <li key={file.path}>{link(file)}</li>)}</ul>
      <div class="images">
        {files.map(
          (file) =>
            file.image && (
              <figure key={file.path}>
                <Image file={file} />
                <figcaption>{link(file)}</figcaption>
              </figure>
            ),
        )}
      </div>
      {total > files.length && <p class="muted">And {formatCount(total - files.length, 'more file')}.</p>}
    </section>
  );
}

function FileLink({ file, finishedAt }: { file: OutputFile; finishedAt: string | null }): VNode {
  const changed = finishedAt !== null && file.modifiedAt > Date.parse(finishedAt) + CLOCK_SLACK;
  return (
    <span class="row file">
      <Icon name={file.image ? 'file-media' : 'file'} class="muted" />
      <button class="link clip" onClick={() => open(file)}>
        {file.path}
      </button>
      <span class="muted">
        {formatBytes(file.size)}
        {changed && ', changed since this run'}
      </span>
    </span>
  );
}

function Image({ file }: { file: OutputFile }): VNode | null {
  const { path, modifiedAt } = file;
  const url = useLoaded((signal) => page.request('outputs/image', { path }, signal), page.report, [modifiedAt]);
  return url ? <img src={url} alt={path} onClick={() => open(file)} /> : null;
}
