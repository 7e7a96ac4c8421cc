// The usual stack, with everything in memory: Express, express-session and SimpleWebAuthn.
import { once } from 'node:events';
import { generateAuthenticationOptions, verifyAuthenticationResponse } from '@simplewebauthn/server';
import express from 'express';
import session from 'express-session';

const [{ port, rpID, origin, people }] = await once(process, 'message');
const credentials = new Map(
  people.map(({ name, id, publicKey }) => [name, { id, publicKey: Buffer.from(publicKey, 'base64url'), counter: 1 }]),
);

const app = express();
app.use(express.json(), session({ secret: 'for a benchmark', resave: false, saveUninitialized: false }));

app.post('/webauthn/authentication/options', async (request, response) => {
  const { name } = request.body;
  const allowCredentials = [{ id: credentials.get(name).id }];
  const options = await generateAuthenticationOptions({ rpID, allowCredentials, userVerification: 'required' });
  request.session.pending = { name, challenge: options.challenge };
  response.json(options);
});

app.post('/webauthn/authentication', async (request, response) => {
  const { name, challenge } = request.session.pending;
  const credential = credentials.get(name);
  const expected = { expectedChallenge: challenge, expectedOrigin: origin, expectedRPID: rpID, credential };
  const { verified, authenticationInfo } = await verifyAuthenticationResponse({ response: request.body, ...expected });
  if (!verified) return response.sendStatus(400);
  credential.counter = authenticationInfo.newCounter;
  request.session.regenerate(() => {
    request.session.name = name;
    response.json({ name });
  });
});

app.listen(port, '127.0.0.1', () => process.send('listening'));
