// What the configuration service must do on every store.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { IsInt, Min } from 'class-validator';
import { defer } from '../../support/cleanup';
import { clientOf, failure, until } from '../service';

/** One test's store, which starts out holding the files that the test asked for. */
export interface Backend {
  /** Starts one more agent on the store. It may be an `Agent`. */
  start(): Promise<{ mbeans; config; close(): Promise<void> }>;
  /** Edits from outside, in one step. */
  save(name: string, content: string): void | Promise<void>;
  remove(name: string): void | Promise<void>;
  /** Undefined if there is no such file. */
  read(name: string): string | undefined | Promise<string | undefined>;
}

const range = (length) => Array.from({ length }, (_, index) => index);

export function storeContract(
  store: string,
  setUp: (t, files: Record<string, string>) => Backend | Promise<Backend>,
) {
  const scenario = (title, files, body) =>
    void test(title, async (t) => {
      const backend = await setUp(t, files);
      const start = async () => {
        const member = await backend.start();
        defer(t, () => member.close());
        return { ...clientOf(member.mbeans), config: member.config, close: () => member.close() };
      };
      await body(await start(), backend, start);
    });

  describe(`the contract of a store: ${store}`, { concurrency: 4 }, () => {
    scenario(
      'a write changes one value and no other byte',
      { 'a.cfg': '# note\r\nx : 1\r\ny=${x}\r\n' },
      async (a, files) => {
        await a.call('setProperty', 'a', 'x', '2');
        assert.equal(await files.read('a.cfg'), '# note\r\nx : 2\r\ny=${x}\r\n');
        assert.deepEqual(await a.values('a'), { x: '2', y: '2' });
        const revision = await a.revision('a');
        assert.deepEqual(a.events.all, [
          { type: 'config.updated', pid: 'a', revision, keys: ['x', 'y'], user: 'local', origin: 'api' },
        ]);
      },
    );

    scenario('creating and deleting make and remove the file', {}, async (a, files) => {
      await a.call('create', 'a');
      assert.equal(await files.read('a.cfg'), '');
      assert.deepEqual(await a.pids(), ['a']);
      await a.call('delete', 'a');
      assert.equal(await files.read('a.cfg'), undefined);
      assert.deepEqual(await a.pids(), []);
      assert.deepEqual(
        a.events.all.map(({ type }) => type),
        ['config.created', 'config.deleted'],
      );
      await assert.rejects(a.call('delete', 'a'), failure('CONFIG_NOT_FOUND'));
    });

    scenario(
      'a write that changes nothing keeps the revision and is not announced',
      { 'a.cfg': 'x=1\n' },
      async (a) => {
        const revision = await a.revision('a');
        assert.deepEqual(await a.call('apply', 'a', { set: { x: 1 }, delete: ['y'] }), {
          revision,
          diff: [],
        });
        assert.deepEqual(a.events.all, []);
      },
    );

    scenario('files that are added, edited and removed from outside take effect', {}, async (a, files) => {
      await a.call('create', 'other');
      await files.save('a.cfg', 'x=1\n');
      const created = await a.events.next(({ pid }) => pid === 'a');
      assert.deepEqual(
        { ...created, revision: 0 },
        { type: 'config.created', pid: 'a', revision: 0, keys: ['x'], user: null, origin: 'file' },
      );
      await files.save('a.cfg', 'x=2\n');
      assert.equal((await a.events.next()).type, 'config.updated');
      assert.deepEqual(await a.values('a'), { x: '2' });
      await files.remove('a.cfg');
      assert.equal((await a.events.next()).type, 'config.deleted');
      assert.equal(await a.call('exists', 'a'), false);
    });

    scenario(
      'an outside edit made just before a call is not lost',
      { 'a.cfg': 'x=1\n' },
      async (a, files) => {
        const saving = files.save('a.cfg', 'x=1\nhand=1\n');
        if (saving) await saving;
        await a.call('setProperty', 'a', 'x', '2');
        assert.equal(await files.read('a.cfg'), 'x=2\nhand=1\n');
        assert.deepEqual(
          a.events.all.map(({ origin }) => origin),
          ['file', 'api'],
        );
      },
    );

    scenario(
      '8 writers of 25 keys each leave 200 keys, each with its own revision and event',
      { 'a.cfg': '' },
      async (a, files) => {
        const writer = async (w) => {
          for (const n of range(25)) await a.call('setProperty', 'a', `w${w}.k${n}`, `${n}`);
        };
        await Promise.all(range(8).map(writer));
        assert.equal(Object.keys(await a.values('a')).length, 200);
        assert.equal((await files.read('a.cfg')).trim().split('\n').length, 200);
        assert.equal(new Set(a.events.all.map(({ revision }) => revision)).size, 200);
        assert.ok(a.events.all.every(({ keys }) => keys.length === 1));
      },
    );

    scenario(
      'calls that are not awaited take effect in the order made, and a refused one spoils no other',
      {},
      async (a, files) => {
        const results = await Promise.allSettled([
          a.call('setProperty', 'a', 'x', 'a'),
          a.call('delete', 'a'),
          a.call('appendProperty', 'a', 'x', 'b'),
          a.call('setProperty', 'a', 'loop', '${loop}'),
          a.call('appendProperty', 'a', 'x', 'c'),
        ]);
        assert.deepEqual(
          results.map(({ status }) => status === 'fulfilled'),
          [true, true, true, false, true],
        );
        assert.match(await files.read('a.cfg'), /^x ?= ?bc\n$/);
        assert.deepEqual(
          a.events.all.map(({ type }) => type.slice(7)),
          ['created', 'deleted', 'created', 'updated'],
        );
      },
    );

    scenario(
      'two agents with 4 writers each lose no key and repeat no append',
      { 'a.cfg': 'log=\n' },
      async (a, files, start) => {
        const b = await start();
        const writer = async (w) => {
          for (const n of range(10)) {
            await [a, b][w % 2].call('setProperty', 'a', `w${w}.k${n}`, '1');
            await [a, b][w % 2].call('appendProperty', 'a', 'log', `${w}.${n},`);
          }
        };
        await Promise.all(range(8).map(writer));
        assert.equal((await files.read('a.cfg')).trim().split('\n').length, 81);
        await until(async () => (await a.revision('a')) === (await b.revision('a')));
        assert.deepEqual(await a.values('a'), await b.values('a'));
        const appended = (await a.values('a')).log.split(',').slice(0, -1);
        assert.equal(appended.length, 80);
        assert.equal(new Set(appended).size, 80);
      },
    );

    scenario(
      "an agent sees another's write with its user, its revision and its history",
      { 'a.cfg': 'x=1\ny=1\n' },
      async (a, _, start) => {
        const b = await start();
        const { revision } = await a.call('apply', 'a', { delete: ['y'] });
        assert.deepEqual(await b.events.next(), {
          type: 'config.updated',
          pid: 'a',
          revision,
          keys: ['y'],
          user: 'local',
          origin: 'api',
        });
        assert.deepEqual(await b.call('getHistory', 'a'), await a.call('getHistory', 'a'));
      },
    );

    scenario(
      'of several compare-and-sets on one revision, one wins',
      { 'a.cfg': 'x=0\n' },
      async (a, _, start) => {
        const b = await start();
        const ifRevision = await a.revision('a');
        const results: any[] = await Promise.allSettled(
          [a, b, a, b].map((agent, n) => agent.call('apply', 'a', { set: { x: n + 1 }, ifRevision })),
        );
        assert.deepEqual(results.map(({ reason }) => String(reason?.data.code ?? 'won')).sort(), [
          'CONFIG_CONFLICT',
          'CONFIG_CONFLICT',
          'CONFIG_CONFLICT',
          'won',
        ]);
      },
    );

    scenario('a dry run gives the diff and changes nothing', { 'a.cfg': 'x=1\ny=2\n' }, async (a, files) => {
      assert.deepEqual(await a.call('apply', 'a', { set: { x: '${y}', z: 3 }, dryRun: true }), {
        revision: await a.revision('a'),
        diff: [
          { key: 'x', before: '1', after: '${y}' },
          { key: 'z', before: null, after: '3' },
        ],
      });
      await a.call('apply', 'b', { set: { x: 1 }, dryRun: true });
      assert.deepEqual(
        [await files.read('a.cfg'), await files.read('b.cfg'), a.events.all],
        ['x=1\ny=2\n', undefined, []],
      );
    });

    scenario(
      'a revision survives a restart, and equal content gets another',
      { 'a.cfg': 'x=1\n' },
      async (a, _, start) => {
        const first = await a.revision('a');
        await a.call('setProperty', 'a', 'x', '2');
        const { revision } = await a.call('apply', 'a', { set: { x: '1' } });
        assert.notEqual(revision, first);
        await a.close();
        assert.equal(await (await start()).revision('a'), revision);
      },
    );

    scenario(
      'history lists every change, newest first, also those made while no agent ran',
      { 'a.cfg': 'x=1\n' },
      async (a, files, start) => {
        await a.call('setProperty', 'a', 'x', '2');
        await a.close();
        await files.save('a.cfg', 'x=3\n');
        const history = await (await start()).call('getHistory', 'a');
        assert.deepEqual(
          history.map(({ user, origin, diff }) => [user, origin, diff]),
          [
            [null, 'file', [{ key: 'x', before: '2', after: '3' }]],
            ['local', 'api', [{ key: 'x', before: '1', after: '2' }]],
            [null, 'file', [{ key: 'x', before: null, after: '1' }]],
          ],
        );
        assert.ok(history.every(({ time }) => new Date(time).toISOString() === time));
      },
    );

    scenario('the pages of a history make up the whole', { 'a.cfg': 'x=0\n' }, async (a) => {
      for (let n = 1; n < 20; n++) await a.call('setProperty', 'a', 'x', `${n}`);
      const paged: any[] = [];
      for (let page; !page || page.length === 6; paged.push(...page))
        page = await a.call('getHistory', 'a', { limit: 6, before: paged.at(-1)?.revision });
      assert.deepEqual(
        paged.map(({ diff }) => diff),
        Array.from({ length: 20 }, (_, at) => [
          { key: 'x', before: at < 19 ? `${18 - at}` : null, after: `${19 - at}` },
        ]),
      );
    });

    scenario(
      'rollback brings back the exact bytes, also of a deleted configuration',
      { 'a.cfg': '# é\r\nx :  1' },
      async (a, files) => {
        const original = await a.revision('a');
        await a.call('update', 'a', { y: '2' });
        await a.call('delete', 'a');
        await a.call('rollback', 'a', original);
        assert.equal(await files.read('a.cfg'), '# é\r\nx :  1');
        assert.deepEqual(await a.values('a'), { x: '1' });
        await assert.rejects(
          a.call('rollback', 'a', 'nope'),
          failure('CONFIG_NOT_FOUND', /no revision 'nope'/),
        );
      },
    );

    scenario('each call of a group can be rolled back to', { 'a.cfg': 'x=0\n' }, async (a, files) => {
      const applied = await Promise.all(range(5).map((n) => a.call('apply', 'a', { set: { x: n + 1 } })));
      await Promise.all([
        a.call('rollback', 'a', applied[2].revision),
        a.call('appendProperty', 'a', 'x', '!'),
      ]);
      assert.equal(await files.read('a.cfg'), 'x=3!\n');
    });

    scenario(
      'clearHistory erases the past and keeps the revision',
      { 'a.cfg': 'x=leaked\n' },
      async (a, _, start) => {
        const leaked = await a.revision('a');
        const { revision } = await a.call('apply', 'a', { set: { x: 'new' } });
        await a.call('clearHistory', 'a');
        assert.deepEqual(await a.call('getHistory', 'a'), []);
        await assert.rejects(a.call('rollback', 'a', leaked), failure('CONFIG_NOT_FOUND'));
        await a.close();
        const b = await start();
        assert.equal(await b.revision('a'), revision);
        await b.call('setProperty', 'a', 'x', 'newer');
        assert.deepEqual(
          (await b.call('getHistory', 'a')).map(({ diff }) => diff),
          [[{ key: 'x', before: 'new', after: 'newer' }]],
        );
      },
    );

    scenario(
      'a broken file keeps its last properties, refuses edits, and can be rolled back',
      { 'a.cfg': 'x=1\n', 'b.cfg': '' },
      async (a, files) => {
        const good = await a.revision('a');
        await files.save('a.cfg', 'x=2\ndir=C:\\users\n');
        const invalid = await a.events.next();
        assert.equal(invalid.type, 'config.invalid');
        assert.deepEqual(await a.values('a'), { x: '1' });
        assert.deepEqual(
          (await a.problems()).map(({ pid, file, line, severity }) => [pid, file, line, severity]),
          [['a', 'a.cfg', 2, 'error']],
        );
        await assert.rejects(a.call('setProperty', 'a', 'x', '3'), failure('CONFIG_INVALID', /a\.cfg:2/));
        await a.call('setProperty', 'b', 'x', '3');
        await a.call('rollback', 'a', good);
        assert.deepEqual([await files.read('a.cfg'), await a.problems()], ['x=1\n', []]);
        await a.call('rollback', 'a', invalid.revision);
        assert.equal(await files.read('a.cfg'), 'x=2\ndir=C:\\users\n');
      },
    );

    scenario(
      'both spellings of a factory PID reach one file',
      { 'db-main.cfg': 'port=1\n' },
      async (a, files) => {
        await a.call('update', 'db~main', { port: '2' });
        assert.deepEqual(
          [await files.read('db-main.cfg'), await files.read('db~main.cfg')],
          ['port=2\n', undefined],
        );
        assert.deepEqual(await a.pids(), ['db-main']);
        await a.call('delete', 'db~main');
        assert.deepEqual([await files.read('db-main.cfg'), await a.pids()], [undefined, []]);
      },
    );

    scenario(
      'a binding follows edits from both sides and refuses bad ones',
      { 'a.cfg': 'size=1\n' },
      async (a, files) => {
        class Settings {
          @IsInt() @Min(1) size: number = 500;
        }
        const binding = a.config.bind('a', Settings);
        await files.save('a.cfg', 'size=2\n');
        await a.events.next();
        assert.equal(binding.current.size, 2);
        await assert.rejects(a.call('setProperty', 'a', 'size', '0'), failure('CONFIG_INVALID', /size/));
        await a.call('setProperty', 'a', 'size', '3');
        assert.equal(binding.current.size, 3);
      },
    );

    scenario('closing finishes the writes under way, and refuses later ones', {}, async (a, files) => {
      const writes = range(5).map((n) => a.config.apply(`p${n}`, { set: { x: n } }));
      await a.close();
      for (const n of range(5)) assert.match(await files.read(`p${n}.cfg`), new RegExp(`${n}\n`));
      await Promise.all(writes);
      await assert.rejects(a.config.apply('late', {}), failure('STORAGE_FAILED', /closed/));
    });
  });
}
