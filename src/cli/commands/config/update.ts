import { defineCommand } from '../../core/command';
import { editOf } from '../../config/subject';
import { tryChange } from '../../trial/attempt';
import { asksForTrial, PLAN_OPTIONS, planOf } from '../../trial/plan-options';

export default defineCommand({
  summary: 'Commit the pending changes at once, and leave edit mode',
  details:
    'What others changed meanwhile in other keys is kept. If they changed the same key, it refuses.\n' +
    'With --for it tries them first, as config:try does. If that does not end as planned, the edit is kept.',
  options: { force: { short: 'f', help: 'Write over their change' }, ...PLAN_OPTIONS },
  examples: [
    'config:edit my.config; config:property-set size 1000; config:update',
    'config:edit my.config; config:property-set size 1000; config:update --for 2m --steps 1,100%',
  ],
  async run(input, context) {
    const { remote, out } = context;
    const { force, detach } = input;
    const edit = editOf(remote);
    const plan = asksForTrial(input) ? planOf(input) : undefined;
    if (plan && !edit.dirty) out.line(`Nothing to try: no change to ${edit.pid} is pending`);
    await edit.commit(
      await remote.config(),
      force,
      plan && ((change) => tryChange(context, edit.pid, change, { plan, detach })),
    );
    remote.edit = undefined;
  },
});
