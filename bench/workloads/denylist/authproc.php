<?php

return [
    60 => [
        'class' => 'authorize:Authorize',
        'deny' => true,
        'uid' => [
            '/^guest\d+$/',
            '/^(test|demo|temp)[-_.]?\w*$/i',
            '/^svc[-_]/',
            '/^(root|admin|administrator)$/i',
            '/-(old|disabled)$/',
            '/^(stu1|stu2|stu3)$/',
        ],
        'mail' => [
            '/.*@students.example.edu/',
            '/@(throwaway|tempmail|burner)\.example$/i',
            '/^(no-?reply|postmaster|abuse)@/i',
            '/@alumni\.example\.(edu|org)$/',
            '/\+(spam|test)\d*@/',
            '/\.invalid$/',
        ],
        'isMemberOf' => [
            '/^security:quarantine(:|$)/',
            '/:former-(staff|faculty|student)$/',
            '/suspended/i',
            '/^app:[a-z]+:banned$/',
        ],
        'eduPersonEntitlement' => [
            '/^urn:mace:example\.edu:block:/',
            '/:walk-in$/',
        ],
        'schacUserStatus' => [
            '/:account:(locked|expired)/',
            '/^urn:mace:terena\.org:userStatus:[^:]+:[^:]+:revoked/',
        ],
    ],
];
