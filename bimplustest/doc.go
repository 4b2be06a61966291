// Package bimplustest lets you test code that uses Bimplus, without an account or a
// network. Start a fake server with [NewServer], add people and projects to it, and
// give [Server.Client] to your code.
//
// The server listens on loopback, serves every route of the client, and remembers
// what is written to it. It enforces what the vendor documents: tokens, mandatory
// fields, team membership, who may change members or invite, and that a team owner or
// admin cannot be removed from a project. The shapes of its responses are tested
// against the vendor's examples. It has never been compared with the live service.
//
// The server is also an OpenID Connect provider, and [Server.URL] is its issuer. It
// accepts any client id and any redirect on loopback, and demands PKCE. Revoking a
// refresh token ends its own sign-in and no other.
//
// A [Server] is safe for concurrent use. Its set-up methods make no requests. They
// panic when they are misused, for example when they are given an unknown id.
//
// # Where the server guesses
//
// The vendor documents none of the following, and the live service may differ.
//
// Requests and responses:
//
//   - An error's body is {"Message": "…"}. A bad body gives 400. An unknown id gives
//     404, also in a body, and so does looking up an unknown address. A duplicate
//     member, role id or template name gives 409.
//   - An OIDC access token works only as Bearer, or only as BimPlus with
//     [WithSDKPayloads].
//   - Lists are never paged, and have no X-Total-Count.
//   - Keys of another generation, such as "roles" on a legacy server, are ignored.
//
// The team:
//
//   - Only team owners and admins may write roles, templates and team members, or
//     invite a team admin.
//   - A passive member may read, but not write.
//   - The owner cannot be demoted or made passive, and nobody else can be made an
//     owner.
//   - A team admin who is demoted leaves the projects that listed them as Team_Admin.
//     Nobody else can be given that role.
//   - A person who leaves the team also leaves every project.
//   - Adding or updating a team member returns the member, or no body with
//     [WithLegacyPayloads].
//   - In a public team, the routes under the slug still need team membership.
//
// Projects and groups:
//
//   - Team owners, team admins and a project's members may list and read the project.
//   - Any admin of a project may give Project_Admin, although the vendor's manual
//     allows that only to team owners and admins.
//   - Assigning a role of another template gives 404, unless someone on the project
//     holds that role.
//   - Only a project's admins may create and delete its groups, which includes team
//     owners and admins. The members of a deleted group leave it, and a name may be
//     repeated, although the vendor's portal refuses both.
//   - Any id is accepted as a member's group. An update drops the groups that it
//     leaves out.
//
// Invitations:
//
//   - A second invitation to one address is allowed, and one that is past its date
//     can still be accepted.
//   - An invitation that is accepted or revoked stays in the list. Revoking an
//     accepted one gives 409.
//   - A response has "teamRole" if the request had it, and always with
//     WithSDKPayloads.
//
// Roles and templates:
//
//   - A new role with no template joins the default one, and an updated role keeps
//     its own.
//   - Two roles may have the same name.
//   - A role that someone holds can be deleted. Members keep its id and name, and it
//     can still be assigned on their project.
//   - Built-in roles can be changed and deleted. An update keeps their type and rank.
//   - A new template is empty. Roles that are copied into it get new ids.
//   - The role Account_Owner has no rights and no template.
//   - The catalog lists some layers. Those other than RoomModel have made-up ids.
package bimplustest
