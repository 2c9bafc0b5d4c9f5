package authz

default allow := false

allow if not denied

# One pattern for each attribute is faster in OPA than a loop over several.
denied if {
	some value in input.attributes.uid
	regex.match(`^guest\d+$|(?i:^(test|demo|temp)[-_.]?\w*$)|^svc[-_]|(?i:^(root|admin|administrator)$)|-(old|disabled)$|^(stu1|stu2|stu3)$`, value)
}

denied if {
	some value in input.attributes.mail
	regex.match(`.*@students.example.edu|(?i:@(throwaway|tempmail|burner)\.example$)|(?i:^(no-?reply|postmaster|abuse)@)|@alumni\.example\.(edu|org)$|\+(spam|test)\d*@|\.invalid$`, value)
}

denied if {
	some value in input.attributes.isMemberOf
	regex.match(`^security:quarantine(:|$)|:former-(staff|faculty|student)$|(?i:suspended)|^app:[a-z]+:banned$`, value)
}

denied if {
	some value in input.attributes.eduPersonEntitlement
	regex.match(`^urn:mace:example\.edu:block:|:walk-in$`, value)
}

denied if {
	some value in input.attributes.schacUserStatus
	regex.match(`:account:(locked|expired)|^urn:mace:terena\.org:userStatus:[^:]+:[^:]+:revoked`, value)
}
