import type { Language } from './language.js';

// What the pages say. What they say of an error is in browser/messages.ts, for other people's pages too.

const en = {
  otherLanguage: 'Español',
  noScript: 'This page needs JavaScript to talk to your security key. Turn it on and reload.',
  footer: 'Your PIN and fingerprint are never sent to this site.',

  signInTitle: 'Sign in',
  signInLead: 'Use your security key. There is no password to remember.',
  name: 'User name',
  nameOptional: 'To sign in, you can leave it empty: your key remembers your account.',
  nameMissing: 'Type your user name first.',
  signIn: 'Sign in',
  signUpLead: 'First time here? Type the name that you want, and have your key at hand.',
  signUp: 'Create account',
  inviteOnly: 'First time here? Open the invitation link that you were sent.',
  lost: 'Lost your key? Use your spare, or ask this site’s support for a recovery link.',

  elsewhereTitle: 'Continue at the right address',
  elsewhereLead: 'Security keys for this site work only at this address:',

  waitTitle: 'Insert or tap your key',
  waitLead:
    'Plug it in, or hold it against your phone. Enter its PIN or use your fingerprint, and touch it if it blinks.',
  cancel: 'Cancel',
  cancelled: 'Cancelled. Nothing was changed.',

  accountTitle: 'My keys',
  signedInAs: 'Signed in as',
  signOut: 'Sign out',
  signedIn: 'You are signed in.',
  signedOut: 'You are signed out.',
  enrolled: 'Your key is enrolled.',
  unnamedKey: 'Security key',
  trusted: 'Maker verified',
  untrusted: 'Maker not verified',
  model: 'Model',
  attestation: 'Attestation',
  added: 'Added',
  lastUsed: 'Last used',
  never: 'Not yet',
};

export type Texts = typeof en;

const es: Texts = {
  otherLanguage: 'English',
  noScript: 'Esta página necesita JavaScript para comunicarse con su llave de seguridad. Actívelo y vuelva a cargarla.',
  footer: 'Su PIN y su huella nunca se envían a este sitio.',

  signInTitle: 'Iniciar sesión',
  signInLead: 'Use su llave de seguridad. No hay contraseña que recordar.',
  name: 'Nombre de usuario',
  nameOptional: 'Para iniciar sesión puede dejarlo vacío: su llave recuerda su cuenta.',
  nameMissing: 'Primero escriba su nombre de usuario.',
  signIn: 'Iniciar sesión',
  signUpLead: '¿Es su primera vez? Escriba el nombre que desea usar y tenga su llave a la mano.',
  signUp: 'Crear cuenta',
  inviteOnly: '¿Es su primera vez? Abra el enlace de invitación que recibió.',
  lost: '¿Perdió su llave? Use la de repuesto o pida un enlace de recuperación al soporte de este sitio.',

  elsewhereTitle: 'Continúe en la dirección correcta',
  elsewhereLead: 'Las llaves de seguridad de este sitio solo funcionan en esta dirección:',

  waitTitle: 'Inserte o acerque su llave',
  waitLead: 'Conéctela o acérquela a su teléfono. Escriba su PIN o use su huella, y tóquela si parpadea.',
  cancel: 'Cancelar',
  cancelled: 'Operación cancelada. No se hizo ningún cambio.',

  accountTitle: 'Mis llaves',
  signedInAs: 'Sesión iniciada como',
  signOut: 'Cerrar sesión',
  signedIn: 'Inició sesión.',
  signedOut: 'Cerró su sesión.',
  enrolled: 'Su llave quedó registrada.',
  unnamedKey: 'Llave de seguridad',
  trusted: 'Fabricante verificado',
  untrusted: 'Fabricante sin verificar',
  model: 'Modelo',
  attestation: 'Atestación',
  added: 'Agregada',
  lastUsed: 'Último uso',
  never: 'Aún no se usa',
};

export const TEXTS: Readonly<Record<Language, Texts>> = { en, es };
