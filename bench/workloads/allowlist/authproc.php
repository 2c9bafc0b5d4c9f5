<?php

return [
    60 => [
        'class' => 'authorize:Authorize',
        'uid' => [
            '/.*@example.com/',
            '/(user1|user2|user3)@example.edu/',
        ],
        'schacUserStatus' => '@urn:mace:terena.org:userStatus:example.org:service:active.*@',
    ],
];
