"""The UN's World Population Prospects: the bundled extract, and the UN's own tables."""
