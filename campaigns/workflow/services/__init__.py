"""Every write. A service checks the actor's role and the rules, then changes records and history in one transaction.

Locks are taken in this order: campaign, rig, specimen, chain. Changes outside a campaign lock the lab's chain first
and never lock a campaign.
"""
