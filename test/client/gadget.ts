import { defineMBean, emitNotification } from '../../src/index';
import { Inbox } from '../support/inbox';

export const GADGET = 'test:type=Gadget';

/** An MBean with a member of each kind that clients treat differently. */
export function gadget(name = GADGET) {
  const target = {
    size: 5,
    ratio: 0.5,
    on: true,
    label: 'plain',
    ports: [80],
    big: 1n,
    anything: null,
    pin: '0000',
    usage: { used: 7, max: 9 },
    bumps: 0,
    started: new Inbox(),
    bump() {
      target.started.push('bump');
      return ++target.bumps;
    },
    hang() {
      target.started.push('hang');
      return new Promise(() => {});
    },
    add: (a, b) => a + b,
    echo: (value) => value,
    unlock: (code) => code === target.pin,
    kindOfText: (value) => `text ${value}`,
    kindOfNumber: (value) => `number ${value}`,
    fail() {
      throw Object.assign(new Error('it broke \x1b[2J'), { code: 'BROKEN' });
    },
    tick: (message, type = 'gadget.tick') => emitNotification(target, type, { message }),
  };
  const writable = (type, more = {}) => ({ type, writable: true, ...more });
  return defineMBean(target, {
    name,
    description: 'A thing to test with',
    notifications: [{ name: 'Ticks', types: ['gadget.tick', 'gadget.tock'] }],
    attributes: {
      size: writable(Number, { units: 'bytes', description: 'How big it is' }),
      ratio: writable(Number),
      on: writable(Boolean),
      label: writable(String),
      ports: writable([Number]),
      big: writable(BigInt),
      anything: { writable: true },
      pin: writable(String, { secret: true }),
      usage: { type: Object },
      bumps: { type: Number, metric: 'counter' },
    },
    operations: {
      bump: {},
      hang: {},
      fail: {},
      add: {
        params: [
          { name: 'a', type: Number },
          { name: 'b', type: Number },
        ],
        returns: { type: Number },
      },
      echo: { params: [{ name: 'value' }] },
      unlock: { params: [{ name: 'code', type: String, secret: true }] },
      kindOfText: { name: 'kind', params: [{ name: 'value', type: String }] },
      kindOfNumber: { name: 'kind', params: [{ name: 'value', type: Number }] },
    },
  });
}
