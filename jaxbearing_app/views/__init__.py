"""Pictures, reports and exports of stores, cases and optimisations. Each reads only a bounded part at a time."""
