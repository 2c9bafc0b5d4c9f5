<?php

return [
    10 => ['class' => 'core:AttributeMap', 'oid2name'],
    50 => ['class' => 'saml:FilterScopes'],
    60 => [
        'class' => 'authorize:Authorize',
        'eduPersonScopedAffiliation' => [
            '/^(student|staff|faculty)@example\.edu$/',
            '/^member@(example\.com|partner\.example\.org)$/',
        ],
    ],
    90 => [
        'class' => 'core:AttributeLimit',
        'eduPersonPrincipalName', 'eduPersonScopedAffiliation', 'eduPersonEntitlement',
        'mail', 'displayName', 'givenName', 'sn',
    ],
];
