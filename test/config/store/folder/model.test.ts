import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { saveFile, tempFolder } from '../../../support/folder';
import { openService } from '../../service';

const pid = fc.constantFrom('a', 'f-x', 'f~x');
const key = fc.constantFrom('k', 'two words', '__proto__', 'é=:');
const value = fc.string({ unit: fc.constantFrom(...'ab \\"\n#=é{}'.split('')), maxLength: 5 });
const map = fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries);
const operation = fc.oneof(
  fc.tuple(fc.constantFrom('setProperty', 'appendProperty'), pid, key, value),
  fc.tuple(fc.constantFrom('update', 'append'), pid, map),
  fc.tuple(fc.constant('deleteProperty'), pid, key),
  fc.tuple(fc.constantFrom('create', 'delete'), pid),
);
const step = fc.oneof(
  { weight: 6, arbitrary: fc.record({ calls: fc.array(operation, { minLength: 1, maxLength: 5 }) }) },
  { weight: 2, arbitrary: fc.record({ rollback: fc.nat() }) },
  { weight: 1, arbitrary: fc.record({ restart: fc.constant(true), handEdit: fc.boolean() }) },
);

/** Returns false where the call must be refused. */
function applyToModel(model: Map<string, Map<string, string>>, [name, spelling, a, b]: any[]) {
  const id = spelling.replace('~', '-');
  if (name === 'delete') return model.delete(id);
  if (name === 'deleteProperty' && !model.has(id)) return false;
  const values = new Map(name === 'update' ? [] : model.get(id));
  if (name === 'setProperty') values.set(a, b);
  if (name === 'appendProperty') values.set(a, (values.get(a) ?? '') + b);
  if (name === 'deleteProperty') values.delete(a);
  if (name === 'update' || name === 'append')
    for (const entry of Object.entries<string>(a)) values.set(...entry);
  model.set(id, values);
  return true;
}

test('any sequence of calls, rollbacks, hand edits and restarts agrees with a simple model', async (t) => {
  const property = fc.asyncProperty(fc.array(step, { maxLength: 15, size: 'max' }), async (steps: any[]) => {
    const base = tempFolder(t);
    const model = new Map();
    const past = [];
    let service = await openService(base);
    try {
      for (const { calls, rollback, restart, handEdit } of steps) {
        if (calls) {
          const results = await Promise.allSettled(calls.map((args) => service.call(...args)));
          assert.deepEqual(
            results.map(({ status }) => status === 'fulfilled'),
            calls.map((args) => applyToModel(model, args)),
          );
        } else if (restart) {
          await service.close();
          if (handEdit) saveFile(join(base, 'etc/a.cfg'), 'k=by hand\ntwo\\ words=\n__proto__=\né\\=\\:=\n');
          if (handEdit)
            model.set(
              'a',
              new Map([
                ['k', 'by hand'],
                ['two words', ''],
                ['__proto__', ''],
                ['é=:', ''],
              ]),
            );
          service = await openService(base);
        } else if (past.length > 0) {
          const [id, revision, values] = past[rollback % past.length];
          await service.call('rollback', id, revision);
          model.set(id, values);
        }
        const pids: string[] = await service.pids();
        assert.deepEqual(
          pids.map((each) => each.replace('~', '-')).sort(),
          [...model.keys()].map(String).sort(),
        );
        for (const [id, values] of model) {
          assert.deepEqual(await service.values(id), Object.fromEntries(values));
          past.push([id, await service.revision(id), values]);
        }
      }
    } finally {
      await service.close();
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 60 });
});

test('any key set to any text reads back after a restart, and no other line changes', async (t) => {
  const awkward = fc.constantFrom(
    ...'\\$ {}[]"=:#!\n\r\t\0é日\ud800'.split(''),
    '${k}',
    '$[env:HOME]',
    '\\u',
    'I"1"',
  );
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: awkward }));
  const original = fc.constantFrom(
    ...['# é\nk = 1\\\n  2\n\n', 'k:1\r\n', 'k=I"1"\n'].map((lines) => Buffer.from(lines)),
    Buffer.from('# é\nk=1\n', 'latin1'),
    Buffer.from('\ufeffk=é\r\n', 'utf16le'),
  );
  const base = tempFolder(t);
  const isNew = (name) => name.toLowerCase() !== 'k';
  const property = fc.asyncProperty(
    fc.array(fc.tuple(original, text.filter(isNew), text), { minLength: 25, maxLength: 25 }),
    async (cases) => {
      rmSync(join(base, 'data'), { recursive: true, force: true });
      cases.forEach(([bytes], n) => saveFile(join(base, `etc/p${n}.cfg`), bytes));
      const first = await openService(base);
      const set = ([, name, literal], n) =>
        first.config.apply(`p${n}`, { set: { [name]: literal }, literal: true });
      await Promise.all(cases.map(set)).finally(first.close);
      const second = await openService(base);
      await second.close();
      cases.forEach(([bytes, name, literal], n) => {
        assert.equal(first.config.get(`p${n}`).properties[name], literal);
        assert.equal(second.config.get(`p${n}`).properties[name], literal);
        assert.deepEqual(readFileSync(join(base, `etc/p${n}.cfg`)).subarray(0, bytes.length), bytes);
      });
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 20 });
});
