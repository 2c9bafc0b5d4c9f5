package authz

released := object.union(object.filter(renamed, unscoped_names), scoped) if allow

allow if regex.match(`^(student|staff|faculty)@example\.edu$|^member@(example\.com|partner\.example\.org)$`, scoped.eduPersonScopedAffiliation[_])

renamed := {object.get(names, name, name): values |
	names := data.oid2name
	some name, values in input.attributes
}

unscoped_names := {"eduPersonEntitlement", "mail", "displayName", "givenName", "sn"}

scoped := {name: kept |
	scopes := data.idps[input.idp].scopes
	some name in ["eduPersonPrincipalName", "eduPersonScopedAffiliation"]
	kept := [value | some value in renamed[name]; in_scope(value, scopes)]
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
