/** Whether an address or a host name can only mean this machine. */
export function isLoopback(host: string | undefined): boolean {
  return /^(localhost\.?|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host ?? '');
}
