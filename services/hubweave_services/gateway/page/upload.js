// Sends the user's files to a study.

import { ask, route } from "./api.js";
import { notify } from "./widgets.js";

const LARGEST = 200e6; // the gateway's limit: a browser hides the refusal of an upload that is cut short

export const isZip = (file) => /\.zip$/i.test(file.name);

// A campaign file becomes the study's own, whatever it is called.
export const storedName = async (file) =>
  /\.ya?ml$/i.test(file.name) && /^networks\s*:/m.test(await file.slice(0, 1e6).text()) ? "campaign.yaml" : file.name;

export async function upload(name, files) {
  const large = files.find((file) => file.size > LARGEST);
  if (large) throw new Error(`${large.name}: it is larger than ${LARGEST / 1e6} MB, which is the limit. Leave out what the study does not need.`);
  for (const [index, file] of files.entries()) {
    notify(`Uploading ${file.name} (${index + 1} of ${files.length})…`);
    await ask("PUT", isZip(file) ? route`studies/${name}/zip` : route`studies/${name}/files/${await storedName(file)}`, file)
      .finally(() => byId("notices").replaceChildren());
  }
}
