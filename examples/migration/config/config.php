<?php
// A small service provider on SimpleSAMLphp 2, for the migration guide.

$config = [
    'baseurlpath' => 'https://wiki.example.edu/simplesaml/',
    'cachedir' => '/var/cache/simplesamlphp',
    'secretsalt' => getenv('SSP_SALT'),
    'auth.adminpassword' => 'not-in-the-policy',

    'authproc.sp' => [
        10 => ['class' => 'core:AttributeMap', 'oid2name'],
        20 => 'saml:FilterScopes',
        60 => [
            'class' => 'authorize:Authorize',
            'eduPersonScopedAffiliation' => ['/^(staff|student)@example\.edu$/', '/@partner.example.org/'],
            'reject_msg' => ['en' => 'The wiki is for Example University and its partner.'],
        ],
        90 => 'core:LanguageAdaptor',
    ],
];
