const PROTECTED = /^(jmx\.acl|mbean\.agent|org\.apache\.karaf\.(command\.acl|service\.acl|jaas|management))/;

/** Whether changing this PID could change who may do what. It covers every spelling that some file system takes for the same name. */
export function isProtectedPid(pid: string): boolean {
  const folded = pid
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .toUpperCase()
    .toLowerCase();
  return PROTECTED.test(folded);
}
