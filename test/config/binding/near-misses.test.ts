import 'reflect-metadata';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IsString, MinLength, ValidateBy } from 'class-validator';
import { failure, MANAGER, testService } from '../service';

class Mail {
  host = 'localhost';
  port = 1;
  maxSize = 1;
  secure = false;
  tags: string[] = [];
}

async function bound(t, text, options = {}, type: any = Mail) {
  const service = await testService(t, { 'mail.cfg': text });
  const binding = service.config.bind<any>('mail', type, options);
  const listed = async () => (await service.problems()).map(({ line, message }) => `${line} ${message}`);
  return { ...service, binding, listed };
}

test('a key that nearly fits a field is ignored with a warning, until it is mended', async (t) => {
  const { binding, listed, log, save, events } = await bound(t, 'PORT = 25\nmax-size = 3\nhots = h\n');
  assert.deepEqual(binding.current, new Mail());
  assert.deepEqual(await listed(), [
    "1 'PORT' is ignored by Mail; did you mean 'port'?",
    "2 'max-size' is ignored by Mail; did you mean 'maxSize'?",
    "3 'hots' is ignored by Mail; did you mean 'host'?",
  ]);
  save('mail.cfg', 'PORT = 25\nmax-size = 3\nhost = h\nport = 2\nprot = 3\n');
  await events.next();
  assert.equal((await listed())[2], "5 'prot' is ignored by Mail, which reads 'port' on line 4");
  assert.equal(log.all.filter((line) => /mail.cfg:2: 'max-size'/.test(line)).length, 1);
  assert.match(log.all.join('\n'), /mail.cfg:5: 'prot'/);
  binding.close();
  assert.deepEqual(await listed(), [
    "1 'PORT' differs from 'port' on line 4 only by letter case, and is read as another key",
  ]);
});

test('keys for other readers get no warning', async (t) => {
  const { config, listed } = await bound(
    t,
    'port=1\nsort=a\nports=2\nport2=3\nminSize=4\nHOST=h\nurl=${HOST}\ntag=x\n',
  );
  config.bind(
    'mail',
    class Other {
      tag = '';
    },
  );
  assert.deepEqual(await listed(), []);
});

test('relaxed binds a loose spelling where there is no exact key and only one fits', async (t) => {
  const text = 'PORT = 25\nmax-size = 3\nhost = a\nHOST = b\nSecure = yes\nSECURE = yes\ntgas = x\n';
  const { binding, listed, call } = await bound(t, text, { relaxed: true });
  assert.deepEqual({ ...binding.current }, { host: 'a', port: 25, maxSize: 3, secure: false, tags: [] });
  assert.deepEqual(
    (await listed()).map((text) => parseInt(text)),
    [4, 5, 6, 7],
  );
  await assert.rejects(
    call('setProperty', 'mail', 'PORT', 'x'),
    failure('CONFIG_INVALID', /'PORT'.*mail.cfg:1/),
  );
});

test("a field's secret mark covers each spelling", async (t) => {
  for (const relaxed of [true, false]) {
    const { as } = await bound(t, 'MAX_SIZE = 7\nmax.size = 8\n', {
      relaxed,
      fields: { maxSize: { secret: true } },
    });
    assert.doesNotMatch(JSON.stringify(await as(MANAGER).values('mail')), /7|8/);
  }
});

test('a boolean is read in its usual spellings', async (t) => {
  const { binding, call } = await bound(t, '');
  for (const [index, word] of ['yes', 'No', 'ON', 'off', '1', '0', 'True', 'false'].entries()) {
    await call('setProperty', 'mail', 'secure', word);
    assert.equal(binding.current.secure, index % 2 === 0, word);
  }
});

test('an error names the file, the line, the key, what was expected and the likely cause', async (t) => {
  const { config, save, events, log, listed } = await bound(t, '');
  for (const [line, cause] of [
    ['port = 25 # checked', /port must be a number: a comment/],
    ['port = 1,5', /port must be a number: a comma/],
    ['port = 1 000', /between thousands/],
    ['port = "25"', /quotes/],
    ['port = 25;', /semicolon/],
    ['port = 25ms', /unit/],
    ['port = 1OO', /letter/],
    ['port =', /empty/],
    ['port = ${nope}', /placeholder/],
    ['secure = maybe', /secure must be .*: write true, yes/],
  ] as const) {
    save('mail.cfg', `host = h\n${line}\n`);
    await events.next();
    const placed = new RegExp(`${cause.source}.*\\(mail\\.cfg:2\\)`);
    assert.throws(() => config.bind('mail', Mail), failure('CONFIG_INVALID', placed));
    assert.match(
      log.all.findLast((text) => text.includes('keeps its last')),
      placed,
    );
    assert.match((await listed())[0], new RegExp(`^2 .*${cause.source}`));
  }
});

test('a missing key points at its misspelling, and an override at its variable', async (t) => {
  class Database {
    @IsString() url: string;
  }
  const { config } = await testService(
    t,
    { 'db.cfg': '\nURL = x\n', 'mail.cfg': 'port = 1\n' },
    { env: { MAIL_PORT: 'x' } },
  );
  assert.throws(() => config.bind('db', Database), /'url' is missing, and 'URL' is not read .*db.cfg:2/);
  assert.throws(() => config.bind('mail', Mail), /override MAIL_PORT/);
});

test('no message quotes a secret', async (t) => {
  const telling = ValidateBy({
    name: 'differs',
    validator: { validate: () => false, defaultMessage: ({ object }: any) => `unlike ${object.password}` },
  });
  class Login {
    @MinLength(20, { message: '$value is short' }) password = '';
    @telling user = '';
    code = 0;
  }
  const { config } = await testService(t, { 'a.cfg': 'password = hunter2\nuser = ada\nCODE = 4711 # x\n' });
  assert.throws(
    () => config.bind('a', Login, { relaxed: true, fields: { code: { secret: true } } }),
    ({ message }) =>
      /'CODE' must be a number: a comment/.test(message) &&
      /minLength.*differs/.test(message) &&
      !/hunter2|4711/.test(message),
  );
});

test('a file gives the same object however it is saved, or a message that names the cause', async (t) => {
  const clean = '# Mail\nhost = café\nport = 2000\nsecure = true\ntags = a, b\n';
  const expected = { host: 'café', port: 2000, maxSize: 1, secure: true, tags: ['a', 'b'] };
  const edit = (from, to) => clean.replaceAll(from, to);
  const crlf = edit('\n', '\r\n');
  const same = [
    crlf,
    edit('\n', '\r'),
    edit('\n', '\r\r\n'),
    clean.trimEnd(),
    `\ufeff${crlf}`,
    `\ufeff${clean.slice(7)}`,
    Buffer.from(`\ufeff${crlf}`, 'utf16le'),
    Buffer.from(`\ufeff${crlf}`, 'utf16le').swap16(),
    Buffer.from(crlf, 'utf16le'),
    `${crlf}\x1a`,
    edit('\n', '\n\n  '),
    edit(' = ', '='),
    edit(' = ', ': '),
    edit(' = ', '\t'),
    edit('true', 'Yes'),
    edit('é', '\\u00e9'),
    edit('a, b', 'a,\\\n  b,'),
    'host = "café"\nport = I"2000"\nsecure = "true"\ntags = ["a", "b"]\n',
  ];
  const explained: [string | Buffer, RegExp][] = [
    [Buffer.from(crlf, 'latin1'), /Windows-1252/],
    [edit('\n', ' \n'), /spaces after/],
    [edit(' = ', '\u00a0= '), /invisible/],
    [edit('port', '\ufeffport'), /invisible/],
    [edit('host', 'export host'), /script/],
    [edit('host', 'Host'), /did you mean 'host'/],
    [edit('café', 'café # ours'), /comment/],
    [edit('café', '"café"'), /quotes/],
    [edit('café', '“café”'), /quotes/],
    [edit('café', 'café;'), /semicolon/],
    [edit('2000', '2,000'), /thousands/],
    [edit('2000', '2.000'), /thousands/],
    [edit('a, b', '[a, b]'), /brackets/],
    [edit('a, b', 'a;b'), /commas/],
    [edit('a, b', 'a,\n  b'), /backslash/],
    [JSON.stringify(expected), /JSON/],
    [`{\\rtf1\\ansi ${edit('\n', '\\par\n')}}`, /rich text/],
  ];
  const all = [...same, ...explained.map(([text]) => text)];
  const { config, problems } = await testService(
    t,
    Object.fromEntries(all.map((text, at) => [`m${at}.cfg`, text])),
  );
  for (const [at, text] of all.entries()) {
    let current;
    let said = '';
    try {
      current = { ...config.bind(`m${at}`, Mail).current };
    } catch (error) {
      said = error.message;
    }
    said += (await problems())
      .filter(({ pid }) => pid === `m${at}`)
      .map(({ message }) => message)
      .join();
    if (at < same.length) assert.deepEqual([current, said], [expected, ''], String(text));
    else assert.match(said, explained[at - same.length][1], String(text));
  }
});

test('a cause is one that the value can have', async (t) => {
  class Redis {
    port = 1;
    big = 1n;
  }
  const cases = [
    ['port = postgres://h/x', /number: the value is an address \(/],
    ['big = 1.5', /: the value has decimals \(/],
    ['big = 1,5', /write no decimals/],
    ['port = 1', /R3_PORT, not from the file, and the value is an address \(/],
    ['port = 1', /R4_PORT, not from the file \(/],
  ] as const;
  const { config } = await testService(
    t,
    Object.fromEntries(cases.map(([text], at) => [`r${at}.cfg`, text])),
    { env: { R3_PORT: 'tcp://10.0.0.1:6379', R4_PORT: '1 # one' } },
  );
  for (const [at, [, cause]] of cases.entries()) assert.throws(() => config.bind(`r${at}`, Redis), cause);
});
