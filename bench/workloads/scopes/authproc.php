<?php

return [
    50 => ['class' => 'saml:FilterScopes'],
    60 => [
        'class' => 'authorize:Authorize',
        'eduPersonScopedAffiliation' => [
            '/^(student|staff|faculty)@example\.edu$/',
            '/^member@(example\.com|partner\.example\.org)$/',
        ],
    ],
];
