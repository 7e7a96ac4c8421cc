export { createTestCa, type TestCa } from './ca.js';
export type { SoftwareKeyOptions } from './device.js';
export type { AuthenticationFault, RegistrationFault } from './faults.js';
export { createSoftwareKey, type SoftwareKey } from './software-key.js';
export { type StoreCheck, storeContract } from './store-contract.js';
