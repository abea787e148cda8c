# A courier's minutes to the office. Each road may be jammed, which sends the courier back.
until: [office]
radius: 0.1
states:
  home:
    actions:
      wait:    {next: {home: 1}}
      highway: {cost: 10, next: {office: 0.6, home: 0.4}}
      streets: {cost: 8, radius: 0, next: {bridge: 1}}
  bridge:
    actions:
      cross: {cost: 6, next: {office: 0.8, bridge: 0.2}}
      ferry: {cost: 15, radius: 0, next: {office: 1}}
  office: {}
