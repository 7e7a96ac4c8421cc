// "My keys", and the way from any action back to the view that then applies.
import type { SessionJSON } from '../../http/json.js';
import type { CredentialJSON } from '../index.js';
import { client, hasCode, report, withKey } from './actions.js';
import { ask, byId, naming, notify, settings, showView, texts } from './dom.js';
import { renderKeys } from './keys.js';

let user: SessionJSON['user'] | undefined;

export function describeUser({ name, displayName }: { name: string; displayName: string }): string {
  return displayName === name ? name : `${displayName} (${name})`;
}

/** Shows the account or the sign-in form, and says which. */
export async function refresh(): Promise<'account' | 'sign-in'> {
  user = await client.getUser();
  if (user) {
    byId('user').textContent = describeUser(user);
    renderKeys(await client.listCredentials(), { rename, remove });
  }
  const view = user ? 'account' : 'sign-in';
  showView(view);
  return view;
}

/** Does what the person asked, shows where things stand, and announces it. Says whether it succeeded. */
export async function act(work: () => Promise<unknown>, success: string | (() => string)): Promise<boolean> {
  notify('status', '');
  try {
    await work();
    await refresh();
    notify('status', typeof success === 'string' ? success : success());
    return true;
  } catch (error) {
    if (hasCode(error, 'not-signed-in')) showView('sign-in');
    report(error);
    return false;
  }
}

/** Runs `change`. If the sign-in is too old for it, asks for an enrolled key and runs `afterwards`. */
async function confirming(change: () => Promise<unknown>, afterwards: () => unknown): Promise<void> {
  try {
    await change();
  } catch (error) {
    if (!hasCode(error, 'sign-in-too-old')) throw error;
    await withKey(texts.confirmLead, () => client.signIn({ name: user?.name }));
    await afterwards();
  }
}

function add(): void {
  let outcome = texts.enrolled;
  // Going straight on would ask the old key, which is still plugged in, to enrol again.
  const waitForSwap = (): void => {
    outcome = texts.confirmed;
  };
  void act(
    () => confirming(() => withKey(texts.addLead, () => client.register()), waitForSwap),
    () => outcome,
  );
}

async function rename(key: CredentialJSON): Promise<void> {
  const input = byId<HTMLInputElement>('label');
  input.value = key.label;
  if (await ask('rename')) await act(() => client.renameCredential(key.id, input.value), texts.renamed);
}

async function remove(key: CredentialJSON, name: string): Promise<void> {
  if (byId('keys').children.length === 1) return report('last-credential');
  byId('remove-title').textContent = naming(texts.removeTitle, name);
  if (!(await ask('remove'))) return;
  const removal = (): Promise<void> => client.removeCredential(key.id);
  await act(
    () => confirming(removal, removal),
    () => (user ? texts.removed : texts.removedAndSignedOut),
  );
}

export function setUpAccount(): void {
  byId('add').onclick = add;
  byId('sign-out').onclick = () => act(() => client.signOut(), texts.signedOut);
  if (!settings.returnTo) return;
  // A link and not a redirect: an app that cannot see the cookie would send the browser straight back.
  const textContent = naming(texts.continueTo, new URL(settings.returnTo).host);
  Object.assign(byId('continue'), { href: settings.returnTo, textContent, hidden: false });
}
