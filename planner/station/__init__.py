"""What the user describes: frozen, validated models."""
