// @ts-check
// Drives abap-adt-api against the URL in its argument, and prints what it saw as JSON.
const { ADTClient, session_types } = require("abap-adt-api");

const CLASS = "/sap/bc/adt/oo/classes/zcl_peer";
const SOURCE = `${CLASS}/source/main`;

/**
 * Writes the class with one attribute of the given type, and activates it.
 * @param {ADTClient} client
 * @param {string} type
 */
async function deploy(client, type) {
  const text = `CLASS zcl_peer DEFINITION PUBLIC.
  PUBLIC SECTION.
    DATA value TYPE ${type}.
ENDCLASS.
CLASS zcl_peer IMPLEMENTATION.
ENDCLASS.`;
  client.stateful = session_types.stateful;
  const { LOCK_HANDLE: handle } = await client.lock(CLASS);
  await client.setObjectSource(SOURCE, text, handle);
  await client.unLock(CLASS, handle);
  return client.activate("ZCL_PEER", CLASS);
}

async function main() {
  const client = new ADTClient(process.argv[2], "DEVELOPER", "secret", "001", "EN");
  await client.login();
  await client.createObject("CLAS/OC", "ZCL_PEER", "$TMP", "A peer's class", "/sap/bc/adt/packages/%24tmp");
  const good = await deploy(client, "i");
  const readBack = await client.getObjectSource(SOURCE, { version: "active" });
  const foreignLock = await client.lock("/sap/bc/adt/programs/programs/zbusy").then(
    () => "",
    (error) => error.message,
  );
  const bad = await deploy(client, "zmissing");
  const errors = bad.messages.filter((message) => message.type === "E");
  const activationError = bad.success ? "" : errors.map((message) => message.shortText).join();
  await client.logout();
  console.log(
    JSON.stringify({
      activated: good.success,
      readBack,
      foreignLock,
      activationError,
    }),
  );
}

main();
