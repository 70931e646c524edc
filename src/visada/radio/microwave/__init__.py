"""What the weather does to microwaves: gases, rain and multipath. Frequencies are in GHz, lengths in km."""
