package authz

released := object.union(object.remove(input.attributes, scoped_names), scoped) if allow

allow if regex.match(`^(student|staff|faculty)@example\.edu$|^member@(example\.com|partner\.example\.org)$`, scoped.eduPersonScopedAffiliation[_])

scoped_names := {"eduPersonPrincipalName", "eduPersonScopedAffiliation"}

scoped := {name: kept |
	scopes := data.idps[input.idp].scopes
	some name in scoped_names
	kept := [value | some value in input.attributes[name]; in_scope(value, scopes)]
	kept != []
}

# The commonest case, a declared scope, comes first.
in_scope(value, scopes) if {
	[_, scope] := split(value, "@")
	scope in scopes
} else if {
	not contains(value, "@")
} else if {
	scope := substring(value, indexof(value, "@") + 1, -1)
	endswith(concat("", [".", data.idps[input.idp].ssoHost]), concat("", [".", scope]))
}
