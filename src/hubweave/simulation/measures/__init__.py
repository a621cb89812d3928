"""From service curves to figures."""
