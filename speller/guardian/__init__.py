"""The one owner of the call, the alarm, the switch, the phones and the carer's log. Private.

It needs no Qt, EEG or profile in order to ring. docs/architecture.md says who watches whom.
"""
