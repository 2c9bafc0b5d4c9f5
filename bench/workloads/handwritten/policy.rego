package authz

default allow := false

allow if {
	not suspended
	employee_or_lab_user
	address_at_home
	payroll_satisfied
}

suspended if strings.any_suffix_match(input.attributes.schacUserStatus, [":suspended", ":locked"])

employee_or_lab_user if input.attributes.eduPersonAffiliation[_] in {"staff", "faculty"}

employee_or_lab_user if strings.any_prefix_match(input.attributes.eduPersonEntitlement, "urn:mace:example.edu:lab:")

address_at_home if {
	some scope in data.idps[input.idp].scopes
	strings.any_suffix_match(input.attributes.mail, concat("", ["@", scope]))
}

payroll_satisfied if input.sp != "https://payroll.example.edu/sp"

payroll_satisfied if {
	input.authn.contextClassRef == "https://refeds.org/profile/mfa"
	payroll_group
}

payroll_group if strings.any_prefix_match(input.attributes.isMemberOf, "app:payroll:")

payroll_group if "org:finance:staff" in input.attributes.isMemberOf
