"""What a user states: plain, frozen, validated data."""
