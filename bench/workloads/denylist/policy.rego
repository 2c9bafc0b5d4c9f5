package authz

default allow := false

allow if not denied

denied if {
	some name, patterns in blocked
	some value in input.attributes[name]
	some pattern in patterns
	regex.match(pattern, value)
}

blocked := {
	"uid": [
		`^guest\d+$`,
		`(?i)^(test|demo|temp)[-_.]?\w*$`,
		`^svc[-_]`,
		`(?i)^(root|admin|administrator)$`,
		`-(old|disabled)$`,
		`^(stu1|stu2|stu3)$`,
	],
	"mail": [
		`.*@students.example.edu`,
		`(?i)@(throwaway|tempmail|burner)\.example$`,
		`(?i)^(no-?reply|postmaster|abuse)@`,
		`@alumni\.example\.(edu|org)$`,
		`\+(spam|test)\d*@`,
		`\.invalid$`,
	],
	"isMemberOf": [
		`^security:quarantine(:|$)`,
		`:former-(staff|faculty|student)$`,
		`(?i)suspended`,
		`^app:[a-z]+:banned$`,
	],
	"eduPersonEntitlement": [
		`^urn:mace:example\.edu:block:`,
		`:walk-in$`,
	],
	"schacUserStatus": [
		`:account:(locked|expired)`,
		`^urn:mace:terena\.org:userStatus:[^:]+:[^:]+:revoked`,
	],
}
