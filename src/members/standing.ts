// How a member stands, in the words of the command and the console.

export type Standing = 'up to date' | 'no answer' | 'stale' | 'unknown' | 'behind';

interface Listed {
  readonly self: boolean;
  readonly upToDate: boolean;
  readonly silent?: true;
}

/** Judges the members of one list. */
export function standingAmong(members: readonly Listed[]): (member: Listed) => Standing {
  // The agent itself is behind only if it is cut off, and then it cannot know about the others.
  const cutOff = members.some(({ self, upToDate }) => self && !upToDate);
  return ({ self, upToDate, silent }) => {
    if (upToDate) return 'up to date';
    if (silent) return 'no answer';
    if (self) return 'stale';
    return cutOff ? 'unknown' : 'behind';
  };
}
