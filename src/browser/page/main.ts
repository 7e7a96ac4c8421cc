// The script of the service's page.
import { isSupported } from '../index.js';
import { client, report, withKey } from './actions.js';
import { byId, notify, settings, showView, texts } from './dom.js';
import { renderKeys } from './keys.js';

const nameInput = byId<HTMLInputElement>('name');

async function refresh(): Promise<void> {
  const user = await client.getUser();
  if (!user) return showView('sign-in');
  byId('user').textContent = user.displayName === user.name ? user.name : `${user.displayName} (${user.name})`;
  renderKeys(await client.listCredentials());
  showView('account');
}

/** Does what the person asked, then shows where things stand. */
async function act(work: () => Promise<unknown>, success: string): Promise<void> {
  notify('status', '');
  try {
    await work();
    await refresh();
    notify('status', success);
  } catch (error) {
    report(error);
  }
}

/** Runs a ceremony with the typed name. */
function withName(required: boolean, ceremony: (name: string) => Promise<unknown>, success: string): void {
  const name = nameInput.value.trim();
  const missing = required && !name;
  nameInput.setAttribute('aria-invalid', String(missing));
  if (missing) {
    notify('alert', texts.nameMissing);
    nameInput.focus();
  } else {
    void act(() => withKey(texts.waitLead, () => ceremony(name)), success);
  }
}

byId('sign-in-form').addEventListener('submit', (event) => {
  event.preventDefault();
  withName(!settings.resident, (name) => client.signIn({ name }), texts.signedIn);
});
document.getElementById('sign-up')?.addEventListener('click', () => {
  withName(true, (name) => client.register({ name }), texts.enrolled);
});
byId('sign-out').addEventListener('click', () => act(() => client.signOut(), texts.signedOut));

if (settings.origins.includes(location.origin)) {
  if (!isSupported()) report('not-supported');
  refresh().catch((error) => {
    showView('sign-in');
    report(error);
  });
} else {
  const link = byId<HTMLAnchorElement>('elsewhere');
  link.textContent = settings.origins[0] ?? '';
  link.href = link.textContent + location.pathname + location.search + location.hash;
  showView('elsewhere');
}
