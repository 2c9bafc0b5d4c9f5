<?php

const REDIRECT = 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect';

$metadata['https://idp.example.edu/idp'] = [
    'SingleSignOnService' => [['Binding' => REDIRECT, 'Location' => 'https://idp.example.edu/sso']],
    'scope' => ['example.edu'],
];

$metadata['https://partner.example.org/idp'] = [
    'SingleSignOnService' => [['Binding' => REDIRECT, 'Location' => 'https://partner.example.org/sso']],
    'scope' => ['partner.example.org'],
    'authproc' => [
        50 => ['class' => 'authorize:Authorize', 'deny' => true, 'uid' => '/^guest\d+$/'],
    ],
];
