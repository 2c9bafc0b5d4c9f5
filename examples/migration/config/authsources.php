<?php

$config = [
    'admin' => ['core:AdminPassword'],
    'default-sp' => ['saml:SP', 'entityID' => 'https://wiki.example.edu/sp'],
];
