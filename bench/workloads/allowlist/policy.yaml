# The allow-list in the documentation of SimpleSAMLphp's authorize module.
steps:
  - authorize:
      uid:
        - '/.*@example.com/'
        - '/(user1|user2|user3)@example.edu/'
      schacUserStatus: '@urn:mace:terena.org:userStatus:example.org:service:active.*@'
