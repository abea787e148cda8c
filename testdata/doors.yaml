# Two doors lead out of a hall. One uncertainty budget covers both.
discount: 1/2
rectangular: state
radius: 2/5
states:
  hall:
    actions:
      left:  {next: {out: 1, trap: 0}}
      right: {next: {out: 1, trap: 0}}
  out:  {next: {out: 1}}
  trap: {cost: 1, next: {trap: 1}}
