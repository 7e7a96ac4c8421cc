import { BlockList, isIP } from 'node:net';
import { quote } from '../parse/text.js';

/** The address of a request's sender, from its socket's peer and its `X-Forwarded-For`. */
export type AddressReader = (peer: string, forwardedFor: string | undefined) => string;

/**
 * Each proxy appends the address that it heard from, and a client can write anything before that. So the sender is the
 * last address that is not a proxy of ours.
 */
export function addressReader(trustedProxies: readonly string[]): AddressReader {
  const proxies = new BlockList();
  for (const range of trustedProxies) {
    const [, address = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(range) ?? [];
    const bits = isIP(address) === 4 ? 32 : 128;
    if (!isIP(address) || Number(prefix) > bits) {
      throw new TypeError(`a trusted proxy is an address or a range such as 10.0.0.0/8, not ${quote(range)}`);
    }
    proxies.addSubnet(address, Number(prefix ?? bits), familyOf(address));
  }

  return (peer, forwardedFor) => {
    let address = plain(peer);
    if (trustedProxies.length === 0) return address;
    const hops = forwardedFor?.split(',') ?? [];
    while (proxies.check(address, familyOf(address))) {
      const earlier = plain(hops.pop()?.trim() ?? '');
      if (!isIP(earlier)) break;
      address = earlier;
    }
    return address;
  };
}

/** What counts as one client: an IPv4 address, or the /64 that an IPv6 subscriber is given whole. */
export function networkOf(address: string): string {
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail];
  return String(groups.slice(0, 4).map((group) => Number.parseInt(group, 16)));
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}

/** Without the port that some proxies add, or the prefix that a dual-stack socket puts on IPv4. */
function plain(address: string): string {
  return address.replace(/^\[(.+)\](:\d+)?$/, '$1').replace(/^(?:::ffff:)?(\d+\.[\d.]+)(:\d+)?$/i, '$1');
}
