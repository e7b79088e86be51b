"""The pricing problem of a large WRA, solved roughly but with true bounds, from its bought parts upwards."""
