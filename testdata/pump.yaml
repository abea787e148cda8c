# A pump wears out. Its failure rates are known only to within an L1 distance of 0.1.
discount: 9/10
radius: 0.1
states:
  good:
    actions:
      run:     {cost: 1, next: {good: 0.8, worn: 0.2, failed: 0}}
      service: {cost: 3, next: {good: 1}}
  worn:
    actions:
      run:     {cost: 2, next: {worn: [0.5, 0.8], failed: [0.2, 0.5]}}
      service: {cost: 4, next: {good: 0.9, worn: 0.1}}
  failed: {cost: 20, next: {good: 1/2, failed: 1/2}}
