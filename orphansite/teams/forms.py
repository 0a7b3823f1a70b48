from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from orphansite.teams import first_account
from orphansite.teams.models import Role, User


def attempted_username(request: HttpRequest, credentials: dict[str, str] | None = None) -> str:
    """For login limits, which a change of letter case must not escape."""
    typed = (credentials or request.POST).get("username") or ""
    return str(User.normalize_username(typed))


class ProfileForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["name", "email"]
        help_texts = {
            "name": _("Optional. Colleagues see it beside your changes."),
            "email": _("Optional. It is used only for links that reset your password."),
        }


class AccountForm(ProfileForm):
    password = forms.CharField(
        label=_("Password"),
        help_text=_("At least 8 characters."),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}, render_value=True),
        validators=[validate_password],
    )

    class Meta(ProfileForm.Meta):
        fields = ["username", "name", "email"]

    field_order = ["username", "password"]

    def clean_username(self) -> str:
        return str(User.normalize_username(self.cleaned_data["username"]))

    def unsaved_user(self) -> User:
        user: User = self.save(commit=False)
        user.set_password(self.cleaned_data["password"])
        return user


class FirstAccountForm(AccountForm):
    token = forms.CharField(
        label=_("Setup token"), help_text=_("The server printed it when it started.")
    )
    team = forms.CharField(
        label=_("Team name"), max_length=150, help_text=_("Such as your ministry's or your unit's.")
    )

    field_order = ["token", "username", "password", "team"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not first_account.needs_token():
            del self.fields["token"]

    def clean_token(self) -> str:
        if not first_account.accepts(self.cleaned_data["token"]):
            raise forms.ValidationError(_("That is not the token that the server printed."))
        return ""


class TeamForm(forms.Form):
    name = forms.CharField(label=_("Team name"), max_length=150)


class InvitationForm(forms.Form):
    role = forms.TypedChoiceField(
        label=_("Role"), choices=Role.choices, coerce=int, initial=Role.EDITOR
    )
    email = forms.EmailField(label=_("E-mail address"), required=False, help_text=_("Optional."))


class ForgottenPasswordForm(forms.Form):
    email = forms.EmailField(label=_("E-mail address"))
