// Makes the calls of websdk_test.go with the vendor's client, and prints the replies as JSON.
const fs = require("node:fs");
const { JSDOM, VirtualConsole } = require("jsdom");

async function main({ url, team, token, project, role, renamed, assign, update, remove, account, addMember, makePassive, invitation, group }) {
  const { origin, protocol, host } = new URL(url);
  // On the fake's own origin, the page needs no CORS.
  const { window } = new JSDOM("", { url: origin, runScripts: "outside-only", virtualConsole: new VirtualConsole() });
  for (const name of ["jquery", "bimplus-websdk"]) {
    window.eval(fs.readFileSync(require.resolve(name), "utf8"));
  }
  const api = new window.add.Api({ protocol: `${protocol}//`, host, cache: false });
  api.setAccessToken(token);
  api.setTeamSlug(team);

  const json = JSON.stringify;
  const replies = [];
  const lastID = () => replies.findLast((reply) => reply?.id).id;
  const calls = [
    () => api.roles.getAllRights(),
    () => api.roles.getAllRights({ layer: false, document: false }),
    () => api.roles.post(json(role)),
    () => api.roles.get(),
    () => api.roles.get(false, true),
    () => api.roles.getRoleDetails(role.id),
    () => api.roles.updateRole(role.id, json(renamed)),
    () => api.projects.postMember(project, json(assign)),
    () => api.projects.putMember(project, json(update)),
    () => api.projects.getMembers(project),
    () => api.projects.deleteMember(project, json(remove)),
    () => api.projects.getMembers(project),
    () => api.roles.deleteRole(role.id),
    () => api.user.get(),
    () => api.teams.get(),
    () => api.projects.get(),
    () => api.users.exist(encodeURIComponent(account)), // The vendor's client does not escape query values.
    () => api.members.post(json(addMember)),
    () => api.members.putUser(team, lastID(), json(makePassive)),
    () => api.members.get(),
    () => api.members.deleteUser(team, lastID()),
    () => api.invitations.post(json(invitation)),
    () => api.invitations.get(),
    () => api.invitations.getProjectInvitations(project),
    () => api.invitations.delete(lastID()),
    () => api.userGroups.postGroup(project, json(group)),
    () => api.userGroups.getGroups(project),
    () => api.userGroups.deleteGroup(lastID()),
    () => {
      api.setTeamSlug("");
      return api.projects.get();
    },
  ];
  for (const call of calls) {
    try {
      replies.push((await call()) || null);
    } catch (failure) {
      throw new Error(`${call}: ${failure.status ?? failure} ${failure.responseText ?? ""}`);
    }
  }
  console.log(json(replies));
  window.close();
}

main(JSON.parse(fs.readFileSync(0, "utf8"))).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
