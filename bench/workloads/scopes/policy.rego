package authz

released := object.union(object.remove(input.attributes, scoped_names), scoped) if allow

allow if regex.match(`^(student|staff|faculty)@example\.edu$`, scoped.eduPersonScopedAffiliation[_])

allow if regex.match(`^member@(example\.com|partner\.example\.org)$`, scoped.eduPersonScopedAffiliation[_])

scoped_names := {"eduPersonPrincipalName", "eduPersonScopedAffiliation"}

scoped := {name: kept |
	some name in scoped_names
	kept := [value | some value in input.attributes[name]; in_scope(value)]
	kept != []
}

# in_scope tries the commonest case first: a declared scope.
in_scope(value) if {
	scope_of(value) in idp.scopes
} else if {
	not contains(value, "@")
} else if {
	endswith(concat("", [".", idp.ssoHost]), concat("", [".", scope_of(value)]))
}

scope_of(value) := substring(value, indexof(value, "@") + 1, -1)

idp := data.idps[input.idp]
