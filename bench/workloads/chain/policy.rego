package authz

released := object.union(object.filter(renamed, unscoped_names), scoped) if allow

allow if regex.match(`^(student|staff|faculty)@example\.edu$`, scoped.eduPersonScopedAffiliation[_])

allow if regex.match(`^member@(example\.com|partner\.example\.org)$`, scoped.eduPersonScopedAffiliation[_])

renamed := {object.get(data.oid2name, name, name): values | some name, values in input.attributes}

unscoped_names := {"eduPersonEntitlement", "mail", "displayName", "givenName", "sn"}

scoped := {name: kept |
	some name in ["eduPersonPrincipalName", "eduPersonScopedAffiliation"]
	kept := [value | some value in renamed[name]; in_scope(value)]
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
