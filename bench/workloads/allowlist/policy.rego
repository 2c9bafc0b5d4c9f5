package authz

default allow := false

allow if regex.match(`.*@example.com|(user1|user2|user3)@example.edu`, input.attributes.uid[_])

allow if regex.match(`urn:mace:terena.org:userStatus:example.org:service:active.*`, input.attributes.schacUserStatus[_])
